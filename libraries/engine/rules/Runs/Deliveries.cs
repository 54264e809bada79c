using Restow.Contracts.Api;
using Restow.Contracts.Facts;
using Restow.Contracts.Messages;
using Restow.Contracts.Plans;
using Restow.Rules.Fleets;
using Restow.Rules.Purchases;
using Restow.Rules.Targets;

namespace Restow.Rules.Runs;

/// <summary>What one review decides about a run's purchases: which to order now, and which are no longer wanted.</summary>
internal sealed class Deliveries(FleetFacts live, RunTerms terms, Remainder remainder)
{
    private readonly Dictionary<int, string> _dropped = [];

    public List<int> Orders { get; } = [];

    /// <summary>Something is on its way that will let more moves start.</summary>
    public bool AreComing => Orders.Count > 0 || Ids(PurchaseState.Ordered).Any();

    /// <summary>Those that are not there yet, and that moves may count on.</summary>
    public IEnumerable<Purchase> Expected => Ids(PurchaseState.Waiting, PurchaseState.Ordered).Select(id => terms.Purchases[id].Planned);

    /// <summary>The moves may have been read a moment before a node came, and still have the plan's name for it.</summary>
    public static RunProgress WithRealNames(RunProgress run, RunTerms terms)
    {
        var names = terms.Purchases.ToDictionary(purchase => purchase.Progress.Planned, purchase => purchase.Progress.Target);
        MoveProgress Renamed(MoveProgress move) =>
            names.TryGetValue(move.Move.To, out var to) ? move with { Move = move.Move with { To = to } } : move;
        return names.Count == 0 ? run : run with { Moves = [.. run.Moves.Select(Renamed)] };
    }

    /// <summary>The view may be a moment behind the agent that has reported a node Ready.</summary>
    public bool AreInView() => Ids(PurchaseState.Ready).Select(id => terms.Purchases[id].Progress).All(purchase =>
        live.Now - purchase.ReadyAt > terms.ViewLag || IsOpenInView(purchase.Target));

    /// <summary>Null unless the node is a purchase that will not come.</summary>
    public string? WhyMissing(NodeRef node) => (
        from id in Enumerable.Range(0, terms.Purchases.Count)
        let progress = terms.Purchases[id].Progress
        where progress.Target == node && (_dropped.ContainsKey(id) || progress.Reason is not null)
        select $"the new node {node.Node} is not to be had ({(_dropped.GetValueOrDefault(id) ?? progress.Reason)!.TrimEnd('.')})").FirstOrDefault();

    /// <summary>Since the approval, an agent may have lost its setting, or a policy have been tightened.</summary>
    public void DropForbidden()
    {
        var limits = PurchaseLimit.Of(terms.Options);
        List<Purchase> allowed = [.. terms.Purchases.Where(purchase => purchase.Progress.IsBilled).Select(purchase => purchase.Planned)];
        foreach (var id in Ids(PurchaseState.Waiting).ToList())
        {
            var purchase = terms.Purchases[id].Planned;
            var objection = !terms.Options.Buy ? "Its policy no longer lets plans buy nodes."
                : live.Clusters.Any(cluster => cluster is { ProvisionMode: ProvisionModes.None } && cluster.Name == purchase.Cluster)
                    ? "Its agent no longer has --provision."
                : limits.Find(limit => !limit.Allows([.. allowed, purchase])) is { } passed
                    ? $"It would be above {passed.Name}, which has been lowered."
                : null;
            if (objection is null)
            {
                allowed.Add(purchase);
            }
            else
            {
                _dropped[id] = objection;
            }
        }

        foreach (var move in terms.Repairs || terms.Purchases.Count == 0 ? [] : remainder.Unstarted.Select(id => remainder.Moves[id].Move))
        {
            if (WhyMissing(move.To) is { } reason)
            {
                remainder.Drop(move.From, reason);
            }
        }
    }

    /// <summary>
    /// Once a run has lost nodes, what is left of it may buy for more than it releases. Nodes that moves link are judged
    /// together.
    /// </summary>
    public void DropWhatNoLongerPays()
    {
        if (terms.Purchases.Count == 0 || remainder.Release.Count == remainder.Nodes.Count(node => node.State != NodeState.Released))
        {
            return;
        }

        var used = remainder.Moves.Where(move => move.IsInFlight || move.State == MoveState.Moved).Select(move => move.Move.To);
        var unspent = Ids(PurchaseState.Waiting, PurchaseState.Ordered, PurchaseState.Ready).Select(id => terms.Purchases[id].Progress)
            .ExceptBy(used, purchase => purchase.Target)
            .ToDictionary(purchase => purchase.Target, purchase => purchase.HourlyPrice);
        var moves = remainder.Unstarted.Select(id => remainder.Moves[id].Move).ToList();
        var links = moves.SelectMany(move => new[] { (move.From, move.To), (move.To, move.From) })
            .ToLookup(link => link.Item1, link => link.Item2);
        HashSet<NodeRef> seen = [];
        foreach (var first in unspent.Keys.Where(seen.Add))
        {
            List<NodeRef> linked = [first];
            for (var next = 0; next < linked.Count; next++)
            {
                linked.AddRange(links[linked[next]].Where(seen.Add));
            }

            if (linked.Where(remainder.Release.Contains).Sum(PriceOf) <= linked.Sum(unspent.GetValueOrDefault))
            {
                linked.Where(unspent.ContainsKey).SelectMany(node => links[node]).ToList()
                    .ForEach(node => remainder.Drop(node, "The new nodes that it needs would cost more than is left to save."));
            }
        }
    }

    /// <summary>Orders for one node to empty after another, first for those that lack the fewest, so that pods can move soon.</summary>
    /// <param name="needs">The nodes for sale that each node's pods go to.</param>
    public void Order(ILookup<Node, Node> needs)
    {
        var waiting = Ids(PurchaseState.Waiting).ToDictionary(id => terms.Purchases[id].Planned.Ref);
        var lacking = needs.Where(source => !remainder.IsInDoubt(source.Key.Ref))
            .Select(source => source.Select(node => node.Ref).ToHashSet())
            .ToList();
        for (var room = terms.MostNodesAtOnce - Ids(PurchaseState.Ordered).Count(); room > 0; room--)
        {
            lacking.ForEach(nodes => nodes.RemoveWhere(node => !waiting.ContainsKey(node)));
            if (lacking.Where(nodes => nodes.Count > 0).MinBy(nodes => nodes.Count)?.First() is not { } next)
            {
                return;
            }

            Orders.Add(waiting[next]);
            waiting.Remove(next);
        }
    }

    /// <summary>With those to which no move is left.</summary>
    public List<DroppedPurchase> Dropped()
    {
        var targets = remainder.Moves.Where(move => move.IsInFlight || move.State is MoveState.Waiting or MoveState.Moved)
            .Select(move => move.Move.To);
        var needless = Ids(PurchaseState.Waiting, PurchaseState.Ordered, PurchaseState.Ready)
            .ExceptBy(targets, id => terms.Purchases[id].Progress.Target);
        return
        [
            .. _dropped.Select(each => new DroppedPurchase(each.Key, each.Value)),
            .. needless.Select(id => new DroppedPurchase(id, "No move needs it any more.")),
        ];
    }

    private IEnumerable<int> Ids(params PurchaseState[] states) =>
        Enumerable.Range(0, terms.Purchases.Count)
            .Where(id => states.Contains(terms.Purchases[id].Progress.State) && !_dropped.ContainsKey(id));

    private ClusterFacts? ClusterOf(NodeRef node) => live.Clusters.FirstOrDefault(cluster => cluster.Name == node.Cluster);

    private double PriceOf(NodeRef node) => ClusterOf(node)?.Prices.GetValueOrDefault(node.Node)?.Hourly ?? 0;

    private bool IsOpenInView(NodeRef node)
    {
        var facts = ClusterOf(node)?.Facts ?? [];
        return facts.Any(fact => fact is NodeFact found && found.Name == node.Node && TargetState.WhyClosed(found) is null)
            && !facts.Any(fact => fact is PodFact { IsNodeAgent: true, Ready: false } pod && pod.NodeName == node.Node);
    }
}
