using Restow.Contracts.Plans;

namespace Restow.Gateway.Console.PlanViews;

/// <param name="Slot">From 1.</param>
internal sealed record DrawnMove(int Slot, Move Move, Amount Old, Amount New);

/// <summary>What a node holds at one moment.</summary>
internal sealed record Load(Amount Allocatable, Amount Staying, Amount Leaving = default, Amount Arriving = default)
{
    public double Cpu => Share(Staying.Cpu + Leaving.Cpu + Arriving.Cpu, Allocatable.Cpu);

    public double Memory => Share(Staying.Memory + Leaving.Memory + Arriving.Memory, Allocatable.Memory);

    /// <summary>A node is as full as the fuller of the two.</summary>
    public double Fullness => Math.Max(Cpu, Memory);

    public static double Share(long part, long whole) => whole > 0 ? Math.Clamp((double)part / whole, 0, 1) : 0;
}

internal sealed record DrawnNode(NodeRef Ref, double HourlyPrice, bool Released, NodeSize Size, IReadOnlyList<DrawnMove> Leaving, IReadOnlyList<DrawnMove> Arriving)
{
    /// <summary>It does not exist before the plan.</summary>
    public Purchase? Purchase { get; init; }

    public Load Before => new(Size.Allocatable, Without(Leaving), Leaving: Old(Leaving));

    public Load After => new(Size.Allocatable, Without(Leaving), Arriving: New(Arriving));

    /// <summary>While the slot's old and new pods coexist.</summary>
    public Load During(int slot) => new(
        Size.Allocatable,
        Amount.Sum([Without(Leaving.Where(move => move.Slot <= slot)), New(Arriving.Where(move => move.Slot < slot))]),
        Old(Leaving.Where(move => move.Slot == slot)),
        New(Arriving.Where(move => move.Slot == slot)));

    public bool IsEmptiedIn(int slot) => Released && Leaving.Count > 0 && Leaving[^1].Slot == slot;

    private static Amount Old(IEnumerable<DrawnMove> moves) => Amount.Sum(moves.Select(move => move.Old));

    private static Amount New(IEnumerable<DrawnMove> moves) => Amount.Sum(moves.Select(move => move.New));

    private Amount Without(IEnumerable<DrawnMove> moves)
    {
        var gone = Old(moves);
        return new(Size.Requested.Cpu - gone.Cpu, Size.Requested.Memory - gone.Memory);
    }
}

/// <summary>A plan with its sizes joined to its nodes and moves.</summary>
internal sealed class DrawnPlan
{
    private readonly Dictionary<NodeRef, DrawnNode> _nodes;

    public DrawnPlan(Plan plan)
    {
        Plan = plan;
        var moveSizes = (plan.Sizes?.Moves ?? []).ToDictionary(size => (size.Cluster, size.Namespace, size.Pod));
        Moves =
        [
            .. from slot in plan.Slots.Index()
               from move in slot.Item.Moves
               let size = moveSizes.GetValueOrDefault((move.From.Cluster, move.Namespace, move.Pod))
               select new DrawnMove(slot.Index + 1, move, size?.Old ?? default, size?.New ?? default),
        ];

        var nodeSizes = (plan.Sizes?.Nodes ?? []).ToDictionary(size => new NodeRef(size.Cluster, size.Node));
        var (leaving, arriving) = (Moves.ToLookup(move => move.Move.From), Moves.ToLookup(move => move.Move.To));
        DrawnNode Draw(NodeRef node, double price, bool released) =>
            new(node, price, released, nodeSizes.GetValueOrDefault(node) ?? new(node.Cluster, node.Node, default, default), [.. leaving[node]], [.. arriving[node]]);
        Nodes =
        [
            .. plan.Release.Select(node => Draw(new(node.Cluster, node.Node), node.HourlyPrice, released: true))
                .Concat(plan.Kept.Select(node => Draw(new(node.Cluster, node.Node), node.HourlyPrice, released: false)))
                .Concat(plan.Buy.Select(node => Draw(node.Ref, node.HourlyPrice, released: false) with { Purchase = node }))
                .OrderBy(node => node.Ref.Cluster, StringComparer.Ordinal).ThenBy(node => node.Released).ThenByDescending(node => node.HourlyPrice),
        ];
        _nodes = Nodes.ToDictionary(node => node.Ref);
    }

    public Plan Plan { get; }

    /// <summary>By slot.</summary>
    public IReadOnlyList<DrawnMove> Moves { get; }

    /// <summary>By cluster; then those that stay, and the dearest first.</summary>
    public IReadOnlyList<DrawnNode> Nodes { get; }

    public DrawnNode this[NodeRef node] => _nodes[node];

    public List<DrawnMove> OfKind(MoveKind kind) => [.. Moves.Where(move => move.Move.Kind == kind)];

    public string NameOf(NodeRef node) => Plan.Fleet.Clusters > 1 ? $"{node.Cluster}/{node.Node}" : node.Node;
}
