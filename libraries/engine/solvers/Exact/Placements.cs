using Google.OrTools.Sat;
using Restow.Rules.Fleets;
using Restow.Solvers.Problems;

namespace Restow.Solvers.Exact;

/// <summary>The variables "this pod is on that node after slot t", and where they put each copy of a pod.</summary>
internal sealed class Placements
{
    private const int MostTerms = 3_000_000;

    private readonly Problem _problem;
    private readonly bool _isOpenEnded;
    private readonly Budget _budget;
    private readonly Dictionary<Pod, (Node Node, ILiteral[] By)[]> _arrivals = [];
    private readonly Dictionary<Pod, ILiteral[]> _departures = [];
    private long _terms;

    /// <param name="isOpenEnded">The last slot stands for any number of slots, so only its outcome has to hold.</param>
    /// <remarks>Restarts share one more slot after these. That is a relaxation too, since budgets and rules may need several.</remarks>
    public Placements(Problem problem, Dictionary<Pod, Node[]> targets, int slots, bool isOpenEnded, Budget budget)
    {
        _problem = problem;
        _isOpenEnded = isOpenEnded;
        _budget = budget;
        SurgeSlots = slots;
        Slots = [.. Enumerable.Range(1, problem.HasRestarts ? slots + 1 : slots)];
        foreach (var (pod, nodes) in targets)
        {
            Charge(3 * Last * nodes.Length);
            _arrivals[pod] = Array.ConvertAll(nodes, node => (node, Lasting(pod)));
            _departures[pod] = Lasting(pod);
            Array.ForEach(Slots, slot => Model.AddExactlyOne(_arrivals[pod].Select(arrival => arrival.By[slot]).Append(_departures[pod][slot].Not())));
        }
    }

    public CpModel Model { get; } = new();

    /// <summary>1, 2, 3…</summary>
    public int[] Slots { get; }

    public int Last => Slots.Length;

    public int SurgeSlots { get; }

    public LinearExpr Restarts => Sum(_departures.Where(each => each.Key.Restarts).Select(each => each.Value[Last]));

    public static LinearExpr Sum(IEnumerable<ILiteral> literals) => LinearExpr.Sum(literals);

    /// <summary>Counts towards the model's size.</summary>
    /// <exception cref="OperationCanceledException">The model is too large, or the budget has ended.</exception>
    public void Charge(long count)
    {
        _terms += count;
        if (_terms > MostTerms || _budget.IsOver)
        {
            throw new OperationCanceledException();
        }
    }

    /// <inheritdoc cref="Charge" path="/exception"/>
    public void StopIfOver() => Charge(0);

    public LinearExpr MovesBy(int slot) => Sum(_departures.Values.Select(by => by[slot]));

    public ILiteral Moves(Pod pod) => _departures[pod][Last];

    /// <summary>Each node that the copy can be on once the slot's old pods are gone, and the literal that says it is.</summary>
    public IEnumerable<(Node Node, ILiteral IsThere)> After(PodCopy copy, int slot)
    {
        if (!_arrivals.TryGetValue(copy.Pod, out var options))
        {
            return copy.IsReplacement ? [] : [(copy.Pod.Home, Model.TrueLiteral())];
        }

        Charge(copy.IsReplacement ? options.Length : 1);
        return copy.IsReplacement
            ? options.Where(option => option.Node.Cluster == copy.Cluster).Select(option => (option.Node, option.By[slot]))
            : [(copy.Pod.Home, _departures[copy.Pod][slot].Not())];
    }

    public IEnumerable<(Node Node, ILiteral IsThere)> After(Pod pod, int slot) => pod.Replacements.Append(pod.Running).SelectMany(copy => After(copy, slot));

    /// <summary>The same, while the slot's old and new pods coexist.</summary>
    public IEnumerable<(Node Node, ILiteral IsThere)> During(PodCopy copy, int slot) =>
        After(copy, copy.IsReplacement || slot > SurgeSlots || (_isOpenEnded && slot == SurgeSlots) ? slot : slot - 1);

    /// <summary>Each node that a replacement can start on in this very slot, and a term that is 1 if it does.</summary>
    public IEnumerable<(Node Node, LinearExpr Starts)> Starts(PodCopy copy, int slot) =>
        copy.IsReplacement ? After(copy, slot).Zip(After(copy, slot - 1), (now, before) => (now.Node, now.IsThere.AsExpr() - before.IsThere.AsExpr())) : [];

    /// <summary>A limit that a new pod is checked against. One that is exceeded today binds only in a slot where such a pod starts.</summary>
    public void AddLimit(LinearExpr use, long limit, bool isExceededToday, Func<IEnumerable<LinearExpr>> starts)
    {
        var constraint = Model.Add(use <= limit);
        if (isExceededToday)
        {
            var anyStarts = Model.NewBoolVar("");
            constraint.OnlyEnforceIf(anyStarts);
            foreach (var start in starts())
            {
                Model.Add(start <= anyStarts);
            }
        }
    }

    public Timeline Read(SatSolver solver)
    {
        var timeline = new Timeline(_problem.Fleet);
        foreach (var (pod, options) in _arrivals)
        {
            foreach (var (node, by) in options.Where(option => solver.IsTrue(option.By[Last])))
            {
                timeline.Move(pod, node, pod.Restarts ? Timeline.RestartSlotOf(pod.Index) : Slots.First(slot => solver.IsTrue(by[slot])));
            }
        }

        return timeline;
    }

    /// <summary>By slot: false today, and once true, true for good. That is how a pod moves at most once.</summary>
    private ILiteral[] Lasting(Pod pod)
    {
        ILiteral[] by = [Model.FalseLiteral(), .. Slots.Select(_ => Model.FalseLiteral())];
        foreach (var slot in Slots)
        {
            by[slot] = pod.Restarts == (slot > SurgeSlots) ? Model.NewBoolVar("") : by[slot - 1];
            if (slot > 1 && slot <= SurgeSlots && !pod.Restarts)
            {
                Model.AddImplication(by[slot - 1], by[slot]);
            }
        }

        return by;
    }
}
