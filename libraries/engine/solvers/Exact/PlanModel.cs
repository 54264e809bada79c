using System.Numerics;
using Google.OrTools.Sat;
using Restow.Rules.Fleets;
using Restow.Rules.Mobility;
using Restow.Solvers.Bounds;
using Restow.Solvers.Problems;

namespace Restow.Solvers.Exact;

/// <summary>The plans of a given number of slots, none of them empty, as a CP-SAT model.</summary>
internal sealed class PlanModel
{
    private readonly Problem _problem;
    private readonly CpModel _model;
    private readonly Dictionary<Node, BoolVar> _kept;
    private readonly PodCopy[] _copies;
    private readonly List<(double Price, LinearExpr Count)> _parts;
    private (LinearExpr Steps, long Step, long Base) _objective = (LinearExpr.Constant(0), 1, 0);

    private PlanModel(Problem problem, Placements placements)
    {
        _problem = problem;
        Placements = placements;
        _model = placements.Model;
        _kept = problem.Priced.Where(node => !problem.IsHeld(node)).ToDictionary(node => node, _ => _model.NewBoolVar(""));
        _copies = [.. problem.Movable.SelectMany(pod => pod.Replacements.Append(pod.Running))];
        _model.Add(placements.MovesBy(placements.Last) <= problem.MaxMoves);
        foreach (var slot in placements.Slots)
        {
            _model.Add(placements.MovesBy(slot) >= placements.MovesBy(slot - 1) + (slot <= placements.SurgeSlots ? 1 : 0));
            AddRoom(slot);
        }

        AddKeeping();
        AddRestarts();
        AddOrderOfPurchases();
        var encoder = new RuleEncoder(placements, new Timeline(problem.Fleet));
        foreach (var rule in problem.Book.Rules)
        {
            placements.StopIfOver();
            encoder.Add(rule);
        }

        _parts = [.. problem.Terms.SelectMany(term => term.LinearForm(this))];
    }

    public Placements Placements { get; }

    /// <summary>For each node that a plan may release, whether it stays.</summary>
    public IReadOnlyDictionary<Node, BoolVar> Kept => _kept;

    /// <summary>Null if the model is too large, or the budget ends first.</summary>
    public static PlanModel? TryBuild(Problem problem, Dictionary<Pod, Node[]> targets, int slots, bool isOpenEnded, Budget budget)
    {
        try
        {
            return new PlanModel(problem, new Placements(problem, targets, slots, isOpenEnded, budget));
        }
        catch (OperationCanceledException)
        {
            return null;
        }
    }

    /// <summary>Minimises the objective less its slots, in units of money, between a known floor and the plan to beat.</summary>
    /// <param name="mostMovesOnTie">How few moves a plan at the ceiling needs to be better all the same.</param>
    public void Minimize(Money money, Cover cover, long floor, long ceiling, int mostMovesOnTie)
    {
        foreach (var row in cover.Rows)
        {
            _model.Add(LinearExpr.WeightedSum(_kept.Values, _kept.Keys.Select(node => row.Supply[node.Index])) >= row.Demand);
        }

        // In steps of the greatest common divisor, any gap below one step is closed.
        var prices = _parts.ConvertAll(part => money.Units(part.Price));
        var step = Math.Max(1, (long)prices.Aggregate(BigInteger.Zero, (divisor, price) => BigInteger.GreatestCommonDivisor(divisor, price)));
        var held = _problem.Billed.Where(_problem.IsHeld).Sum(node => money.Units(_problem.PriceOf(node)));
        var moves = Placements.MovesBy(Placements.Last);
        _objective = (LinearExpr.WeightedSum(_parts.Select(part => part.Count), prices.Select(price => price / step)), step, held);

        var isTie = _model.NewBoolVar("");
        _model.Add(_objective.Steps >= (floor - held) / step);
        _model.Add(_objective.Steps <= ((ceiling - held) / step) - 1 + isTie);
        _model.Add(moves <= mostMovesOnTie).OnlyEnforceIf(isTie);
        _model.Minimize(_objective.Steps);
    }

    public long BoundOf(SatSolver solver) => _objective.Base + (_objective.Step * (long)Math.Floor(solver.Bound + 1e-6));

    private static LinearExpr Load(IEnumerable<(PodCopy Copy, ILiteral IsThere)> present, int resource) =>
        LinearExpr.WeightedSum(present.Select(each => each.IsThere), present.Select(each => each.Copy.Size[resource]));

    private ILookup<Node, (PodCopy Copy, ILiteral IsThere)> ByNode(Func<PodCopy, IEnumerable<(Node Node, ILiteral IsThere)>> places) =>
        _copies.SelectMany(places, (copy, place) => (copy, place)).ToLookup(each => each.place.Node, each => (each.copy, each.place.IsThere));

    private void AddRoom(int slot)
    {
        var starts = new Lazy<ILookup<Node, (PodCopy Copy, LinearExpr Starts)>>(() =>
            _copies.SelectMany(copy => Placements.Starts(copy, slot), (copy, start) => (copy, start)).ToLookup(each => each.start.Node, each => (each.copy, each.start.Starts)));
        foreach (var present in ByNode(copy => Placements.During(copy, slot)))
        {
            Placements.StopIfOver();
            var node = present.Key;
            foreach (var resource in _problem.Scarce.Where(resource => present.Any(each => each.Copy.IsReplacement && each.Copy.Size[resource] > 0)))
            {
                Placements.AddLimit(
                    Load(present, resource),
                    _problem.FreeOfMovable(node)[resource],
                    isExceededToday: _problem.FreeToday(node)[resource] < 0,
                    () => starts.Value[node].Where(each => each.Copy.Size[resource] > 0).Select(each => each.Starts));
            }
        }
    }

    private void AddRestarts()
    {
        foreach (var pod in _problem.Movable.Where(pod => pod.Restarts))
        {
            _model.AddImplication(Placements.Moves(pod), _kept.TryGetValue(pod.Home, out var isKept) ? isKept.Not() : _model.FalseLiteral());
        }

        if (!_problem.HasRestarts)
        {
            return;
        }

        var slots = Math.Min(_problem.MaxSlots - Placements.SurgeSlots, _problem.Movable.Length);
        _model.Add(Placements.Restarts <= (slots > 0 ? _problem.MaxRestarts : 0));
        var limits = _problem.Movable.Where(pod => pod.Restarts).SelectMany(RestartLimits.Of, (pod, limit) => (pod, limit));
        foreach (var sharing in limits.GroupBy(each => each.limit, each => Placements.Moves(each.pod)))
        {
            _model.Add(Placements.Sum(sharing) <= (long)slots * sharing.Key.Most);
        }
    }

    /// <summary>Of nodes for sale that are alike, the first are bought first, or a proof would try every choice of them.</summary>
    private void AddOrderOfPurchases()
    {
        foreach (var alike in _problem.ForSale.GroupBy(node => node.Purchase! with { Node = "" }))
        {
            foreach (var (earlier, later) in alike.Zip(alike.Skip(1)))
            {
                _model.AddImplication(_kept[later], _kept[earlier]);
            }
        }
    }

    private void AddKeeping()
    {
        var byNode = ByNode(copy => Placements.After(copy, Placements.Last));
        foreach (var present in byNode.Where(present => _kept.ContainsKey(present.Key)))
        {
            foreach (var (_, isThere) in present)
            {
                _model.AddImplication(isThere, _kept[present.Key]);
            }
        }

        // The rest is implied. It makes the linear relaxation pay for a node's room, and shows how little room a tight plan can waste.
        foreach (var resource in _problem.Scarce)
        {
            List<IntVar> loads = [];
            foreach (var present in byNode)
            {
                Placements.StopIfOver();
                var node = present.Key;
                var most = _problem.FreeOfMovable(node)[resource] - Math.Min(0, _problem.FreeToday(node)[resource]);
                loads.Add(_model.NewIntVar(0, most, ""));
                _model.Add(loads[^1] == Load(present, resource));
                _model.Add(loads[^1] <= (_kept.TryGetValue(node, out var isKept) ? isKept * most : LinearExpr.Constant(most)));
            }

            _model.Add(LinearExpr.Sum(loads) >= _problem.Movable.Sum(pod => Cover.Least(pod, resource)));
        }
    }
}
