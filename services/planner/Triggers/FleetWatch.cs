using System.Globalization;
using Restow.Contracts.Api;
using Restow.Contracts.Facts;
using Restow.Contracts.Plans;
using Restow.Planner.Fleet;
using Restow.Policies;

namespace Restow.Planner.Triggers;

/// <summary>Watches the nodes in one policy's scope for its triggers. What it remembers starts anew with the process.</summary>
internal sealed class FleetWatch(PolicyTriggers triggers)
{
    // Less than this comes and goes with every pod, and would keep the solver busy.
    private const double NotableRoom = 0.1;

    private Dictionary<NodeRef, DateTimeOffset> _lowSince = [];
    private Dictionary<NodeRef, Offer> _offered = [];

    public bool IsNeeded => triggers is { LowUse: not null } or { MonthlyBudget: not null } or { CheaperRoom: true };

    /// <summary>Why a search is called for, or null.</summary>
    public string? Observe(IReadOnlyList<NodeLoad> nodes, DateTimeOffset now)
    {
        var billed = nodes.Sum(node => node.Price.Hourly);
        var live = nodes.Where(node => !node.IsReleased).ToList();
        string?[] fired = [LowUse(live, now), OverBudget(billed), CheaperRoom(live)];
        return fired.FirstOrDefault(reason => reason is not null);
    }

    /// <summary>The room that a search has had its chance with is no news any more.</summary>
    public void Searched(IReadOnlyList<NodeLoad> nodes) => _offered = Offers([.. nodes.Where(node => !node.IsReleased)]);

    private static NodeRef KeyOf(NodeLoad node) => new(node.Cluster, node.Node.Name);

    private static double Share(ResourceUse use) => use.Allocatable > 0 ? (double)use.Requested / use.Allocatable : 1;

    private static double UseOf(NodeLoad node) => Math.Max(Share(node.Cpu), Share(node.Memory));

    private static double PriceOfCore(NodeLoad node) => node.Price.Hourly / Math.Max(1, node.Cpu.Allocatable);

    private static string Names(IEnumerable<NodeRef> nodes) => Wording.Some(nodes.Select(node => $"{node.Cluster}/{node.Node}"));

    private static Dictionary<NodeRef, Offer> Offers(List<NodeLoad> nodes)
    {
        var dearest = nodes.Where(node => node.Pods.Any(pod => pod.Owner?.Kind == "ReplicaSet")).Select(PriceOfCore).DefaultIfEmpty().Max();
        return nodes.Where(node => node.Node is { Ready: true, Unschedulable: false } && PriceOfCore(node) < dearest)
            .ToDictionary(KeyOf, node => new Offer(1 - UseOf(node), PriceOfCore(node) / dearest));
    }

    private string? LowUse(List<NodeLoad> nodes, DateTimeOffset now)
    {
        if (triggers.LowUse is not { } rule)
        {
            return null;
        }

        _lowSince = nodes.Where(node => 100 * UseOf(node) < rule.Below).Select(KeyOf).ToDictionary(node => node, node => _lowSince.GetValueOrDefault(node, now));
        var since = now - PolicyText.Duration(rule.For);
        return _lowSince.Where(node => node.Value <= since).Select(node => node.Key).ToList() is [_, ..] low
            ? string.Create(CultureInfo.InvariantCulture, $"Use has been below {rule.Below}% for {rule.For} on {Names(low)}.")
            : null;
    }

    private string? OverBudget(double hourlyCost) => hourlyCost * Months.Hours > triggers.MonthlyBudget
        ? string.Create(CultureInfo.InvariantCulture, $"The cost, {Figures.Monthly(hourlyCost)} a month, is above the budget of {triggers.MonthlyBudget:N2}.")
        : null;

    private string? CheaperRoom(List<NodeLoad> nodes)
    {
        if (!triggers.CheaperRoom)
        {
            return null;
        }

        // Room that has filled since the last search is news when it comes free again.
        var offers = Offers(nodes);
        _offered = _offered.Where(known => offers.ContainsKey(known.Key))
            .ToDictionary(known => known.Key, known => known.Value with { Free = Math.Min(known.Value.Free, offers[known.Key].Free) });
        bool IsNews(NodeRef node, Offer offer) => offer.Free >= NotableRoom
            && (!_offered.TryGetValue(node, out var known) || offer.Free - known.Free >= NotableRoom || offer.RelativePrice < known.RelativePrice);

        return offers.Where(offer => IsNews(offer.Key, offer.Value)).Select(offer => offer.Key).ToList() is [_, ..] news ? $"Cheaper room has appeared on {Names(news)}." : null;
    }

    /// <param name="Free">The share of the node.</param>
    /// <param name="RelativePrice">Of a core, against the dearest node that runs a Deployment's pod.</param>
    private sealed record Offer(double Free, double RelativePrice);
}
