using Restow.Rules;
using Restow.Rules.Fleets;

namespace Restow.Engine.Tests.Solvers;

/// <summary>Puts every target and slot of every pod to the verifier. It uses nothing of the solvers.</summary>
internal sealed class BruteForce
{
    private readonly RuleBook _book;
    private readonly double _alpha;
    private readonly Pod[] _pods;
    private readonly Timeline _timeline;

    public BruteForce(RuleBook book, double alpha)
    {
        _book = book;
        _alpha = alpha;
        _pods = [.. book.Fleet.Pods.Where(pod => pod.CanMove)];
        _timeline = new Timeline(book.Fleet);
        ChooseTargets(0);
    }

    public (double Objective, int Moves, int Slots) Best { get; private set; } = (double.MaxValue, 0, 0);

    public double LeastCost { get; private set; } = double.MaxValue;

    private void ChooseTargets(int index)
    {
        if (index == _pods.Length)
        {
            Judge([.. _timeline.Movers]);
            return;
        }

        _timeline.Stay(_pods[index]);
        ChooseTargets(index + 1);
        foreach (var node in _book.Fleet.Nodes.Where(node => _book.Refusal(_pods[index], node) is null))
        {
            _timeline.Move(_pods[index], node, 1);
            ChooseTargets(index + 1);
        }
    }

    private void Judge(Pod[] movers)
    {
        var cost = _book.Fleet.Nodes.Where(node => _book.HoldOn(node) is not null || _book.Fleet.Pods.Exists(pod => pod.HoldsNode && _timeline.TargetOf(pod) == node))
            .Sum(node => node.Cluster.Facts.Prices[node.Name].Hourly);
        var mostSlots = movers.Length > _book.Options.MaxMoves ? -1 : Math.Min(movers.Length, _book.Options.MaxSlots ?? int.MaxValue);
        for (var slots = Math.Min(1, movers.Length); slots <= mostSlots; slots++)
        {
            var outcome = (Math.Round(cost + (_alpha * (movers.Length + slots)), 9), movers.Length, slots);
            if ((cost < LeastCost || outcome.CompareTo(Best) < 0) && CanSchedule(movers, slots, 0))
            {
                LeastCost = Math.Min(LeastCost, cost);
                Best = outcome.CompareTo(Best) < 0 ? outcome : Best;
                return;
            }
        }
    }

    private bool CanSchedule(Pod[] movers, int slots, int index) =>
        index == movers.Length
            ? movers.DistinctBy(_timeline.SlotOf).Count() == slots && !Verifier.Findings(_book, _timeline).Any()
            : Enumerable.Range(1, slots).Any(slot =>
            {
                _timeline.Move(movers[index], _timeline.TargetOf(movers[index]), slot);
                return CanSchedule(movers, slots, index + 1);
            });
}
