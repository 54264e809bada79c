using Restow.Contracts;
using Restow.Contracts.Facts;
using Restow.Contracts.Plans;
using Restow.Rules;
using Restow.Rules.Fleets;
using Restow.Rules.Relations;
using Restow.Rules.Targets;
using Restow.Solvers.Objectives;

namespace Restow.Solvers.Problems;

/// <summary>What all solvers start from: the rules, the prices, and what can be seen not to move before any search.</summary>
internal sealed class Problem
{
    private const double DefaultDisruptionShare = 0.01;

    private readonly NodePrice[] _prices;
    private readonly Reach?[] _reaches;
    private readonly long[][] _freeToday;
    private readonly long[][] _freeOfMovable;
    private readonly Pod[][] _movableOn;
    private readonly bool[] _held;
    private readonly double[] _disruptions;

    public Problem(RuleBook book)
    {
        Book = book;
        Fleet = book.Fleet;
        _prices = [.. Fleet.Nodes.Select(PriceFactOf)];
        Billed = [.. Fleet.Nodes.Where(node => !node.IsForSale && !node.IsGivenUp && !node.Cluster.Facts.IsSilent)];
        ForSale = [.. Fleet.Nodes.Where(node => node.IsForSale)];
        Priced = [.. Billed, .. ForSale];
        var meanPrice = Billed.Where(node => !IsOffTheBill(node) && !node.Fact.IsVirtual()).Select(PriceOf).DefaultIfEmpty().Average();
        Disruption = new DisruptionTerm(this, book.Options.DisruptionCost ?? DefaultDisruptionShare * meanPrice);
        Preferences = new PreferenceTerm(this, meanPrice, book.Options.Preferences);
        _freeToday = [.. Fleet.Nodes.Select(node => Free(node, node.Pods))];
        _freeOfMovable = [.. Fleet.Nodes.Select(node => Free(node, node.Pods.Where(pod => !pod.CanMove)))];
        _reaches = FindReaches();

        var scratch = new Timeline(Fleet);
        Movable = [.. Fleet.Pods.Where(pod => pod.CanMove && MaxMoves > 0 && MaxSlots > 0 && ReachOf(pod).Nodes.Any(node => CanEverGo(pod, Fleet.Nodes[node], scratch)))];
        var byHome = Movable.ToLookup(pod => pod.Home);
        _movableOn = [.. Fleet.Nodes.Select(node => byHome[node].ToArray())];

        // Pods that turned out to have nowhere to go now count as fixed.
        _freeOfMovable = [.. Fleet.Nodes.Select(node => Free(node, node.Pods.Except(MovableOn(node))))];
        _held = [.. Fleet.Nodes.Select(node => !node.IsForSale
            && (book.HoldOn(node) is not null || node.Pods.Count(pod => pod.HoldsNode) > Math.Min(MovableOn(node).Length, MaxMoves)))];
        HasRestarts = Array.Exists(Movable, pod => pod.Restarts);
        Lanes = new RestartLanes(book, Movable);
        _disruptions = Array.ConvertAll(_movableOn, Disruption.WeightOf);
        Scarce = ScarceResources.Of(this);
    }

    public RuleBook Book { get; }

    public Fleet Fleet { get; }

    /// <summary>What a move or a slot costs.</summary>
    public double Alpha => Disruption.Alpha;

    public DisruptionTerm Disruption { get; private set; }

    public PreferenceTerm Preferences { get; private set; }

    /// <summary>A plan minimises their sum.</summary>
    public Term[] Terms => Book.Options.WaitForJobsSeconds is null
        ? [new BillTerm(this), Disruption, Preferences, new PurchaseTerm(this)]
        : [new BillTerm(this), Disruption, Preferences, new PurchaseTerm(this), new WaitTerm(this)];

    public int MaxMoves => Book.Options.MaxMoves ?? int.MaxValue;

    public int MaxSlots => Book.Options.MaxSlots ?? int.MaxValue;

    public int MaxRestarts => Book.Options.MaxRestarts ?? int.MaxValue;

    /// <summary>Some movable pod would restart.</summary>
    public bool HasRestarts { get; }

    public RestartLanes Lanes { get; }

    /// <summary>The nodes whose price counts: all but those of silent clusters and those that an earlier plan released.</summary>
    public Node[] Billed { get; }

    /// <summary>Nodes that start released: one costs something only if a pod goes there.</summary>
    public Node[] ForSale { get; }

    /// <summary>Both of those.</summary>
    public Node[] Priced { get; }

    /// <summary>The nodes for sale that a first plan should try to fill.</summary>
    public IReadOnlySet<NodeRef> LikelyPurchases { get; init; } = new HashSet<NodeRef>();

    /// <summary>Each node for sale stands for any number of its kind. Such a problem serves only for its bounds.</summary>
    public bool IsMarket { get; init; }

    /// <summary>The pods that may move and have somewhere to go.</summary>
    public Pod[] Movable { get; }

    /// <summary>The resources to watch: where these fit, the others do.</summary>
    public int[] Scarce { get; }

    public Problem WithAlpha(double alpha)
    {
        var copy = (Problem)MemberwiseClone();
        copy.Disruption = new DisruptionTerm(copy, alpha);
        return copy;
    }

    /// <summary>Those that bind still do.</summary>
    public Problem WithoutWeighedPreferences()
    {
        var copy = (Problem)MemberwiseClone();
        copy.Preferences = new PreferenceTerm(copy, meanPrice: 0, PreferenceMode.Ignore);
        return copy;
    }

    public double PriceOf(Node node) => _prices[node.Index].Hourly;

    /// <summary>A purchase counts as one move, on top of its price.</summary>
    public double CostOfKeeping(Node node, double alpha) => PriceOf(node) + (node.IsForSale ? alpha : 0);

    /// <summary>How many nodes it stands for. No plan worth having buys more than one for each pod, or more than the whole bill.</summary>
    public int CountOf(Node node) => !IsMarket || !node.IsForSale ? 1
        : PriceOf(node) > 0 ? (int)Math.Min(Movable.Length, Math.Ceiling(Billed.Sum(PriceOf) / PriceOf(node)))
        : Movable.Length;

    /// <summary>What the objective gains by the node's release, its moves aside.</summary>
    public double GainOf(Node node) =>
        CostOfKeeping(node, Alpha) - (Book.Options.WaitForJobsSeconds is not null && WaitTerm.Waits(node) ? Alpha : 0);

    public PriceSource PriceSourceOf(Node node) => _prices[node.Index].Source;

    public Reach ReachOf(Pod pod) => _reaches[pod.Index]!;

    public Pod[] MovableOn(Node node) => _movableOn[node.Index];

    /// <summary>How many times α it costs to move the node's movable pods, the slots of surges aside.</summary>
    public double DisruptionOf(Node node) => _disruptions[node.Index];

    /// <summary>No plan can release the node.</summary>
    public bool IsHeld(Node node) => _held[node.Index];

    /// <summary>By resource, less the headroom; below zero on a node that is fuller than that.</summary>
    public long[] FreeToday(Node node) => _freeToday[node.Index];

    /// <summary>What would be free if every movable pod left.</summary>
    public long[] FreeOfMovable(Node node) => _freeOfMovable[node.Index];

    /// <summary>A pod is not refused for a resource that it does not ask for.</summary>
    public static bool Fits(long[] size, long[] free)
    {
        for (var resource = 0; resource < size.Length; resource++)
        {
            if (size[resource] > 0 && size[resource] > free[resource])
            {
                return false;
            }
        }

        return true;
    }

    /// <summary>False only if the move breaks a rule whatever the other pods do.</summary>
    /// <param name="scratch">A timeline with no move, which is left so.</param>
    public bool CanEverGo(Pod pod, Node node, Timeline scratch)
    {
        if (node == pod.Home || !Fits(pod.ReplacementIn(node.Cluster)!.Size, FreeOfMovable(node)))
        {
            return false;
        }

        scratch.Move(pod, node, 1);
        var isBarred = Array.Exists(Book.RulesOf(pod.Index), rule => rule.Check(scratch, pod) is { } breach && IsLasting(rule, breach, pod));
        scratch.Stay(pod);
        return !isBarred;
    }

    private static bool IsLasting(Rule rule, Breach breach, Pod pod) => rule.Pods.Length == 1 || rule switch
    {
        LatencyRule or ExclusionRule => breach.Other == pod || !breach.Other!.CanMove,
        LandingRule.WithinBound => !breach.Other!.CanMove,
        DepartureBudgetRule => true,

        // Only a move to another cluster frees quota, or a replacement that a VerticalPodAutoscaler makes smaller.
        QuotaRule => Array.TrueForAll(rule.Pods, member => member.Replacements is [var only]
            && member.Fact.Shape.Requests.All(request => only.Shape.Requests.GetValueOrDefault(request.Key) >= request.Value)),
        _ => false,
    };

    /// <summary>It costs nothing from now on, whatever the plan does.</summary>
    private static bool IsOffTheBill(Node node) => TargetState.IsBeingRemoved(node.Fact) || node.Fact.IsVirtualKubelet();

    private static NodePrice PriceFactOf(Node node) =>
        node.Cluster.Facts.Prices.GetValueOrDefault(node.Name) is { Hourly: >= 0 and <= 1e9 } price
            ? price with { Hourly = IsOffTheBill(node) ? 0 : price.Hourly }
            : throw new InputException($"Node {node} in {node.Cluster.Name} has no hourly price from 0 to 1e9.");

    private long[] Free(Node node, IEnumerable<Pod> pods)
    {
        var copies = pods.Select(pod => pod.Running).ToList();
        return [.. Enumerable.Range(0, Fleet.Resources.Count).Select(resource => Room.Limit(node, resource, Book.Options.Headroom) - Room.Total(copies, resource))];
    }

    private Reach?[] FindReaches()
    {
        var known = new Dictionary<NodeFilter[], Reach>(EqualityComparer<NodeFilter[]>.Create(
            (one, other) => one!.SequenceEqual(other!), filters => filters.Aggregate(0, HashCode.Combine)));
        return [.. Fleet.Pods.Select(pod =>
        {
            NodeFilter[] filters = [.. pod.Replacements.OrderBy(copy => copy.Cluster.Index).Select(copy => copy.Filter!)];
            return !pod.CanMove ? null : known.TryGetValue(filters, out var reach) ? reach : known[filters] = new Reach(Fleet, filters);
        })];
    }
}
