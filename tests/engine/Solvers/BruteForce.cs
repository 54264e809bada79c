using Restow.Contracts.Plans;
using Restow.Rules;
using Restow.Rules.Fleets;
using Restow.Rules.Mobility;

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

    /// <summary>The slots are those of surges.</summary>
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
        var kept = _book.Fleet.Nodes.FindAll(node => _book.HoldOn(node) is not null || _book.Fleet.Pods.Exists(pod => pod.HoldsNode && _timeline.TargetOf(pod) == node));
        var (surges, restarts) = (Array.FindAll(movers, pod => !pod.Restarts), Array.FindAll(movers, pod => pod.Restarts));
        if (movers.Length > _book.Options.MaxMoves || restarts.Length > _book.Options.MaxRestarts || restarts.Any(pod => kept.Contains(pod.Home)))
        {
            return;
        }

        // Its caller chooses what to buy, and each of those nodes must be used.
        var bought = kept.FindAll(node => node.IsForSale).ConvertAll(node => node.Purchase!);
        if (bought.Count < _book.Fleet.Nodes.Count(node => node.IsForSale)
            || bought.Count > _book.Options.MaxPurchases
            || bought.Sum(node => node.HourlyPrice) > _book.Options.MaxPurchaseCost)
        {
            return;
        }

        var cost = kept.Sum(node => node.Cluster.Facts.Prices[node.Name].Hourly);
        var harm = _book.Options.Preferences != PreferenceMode.Weigh ? 0 : _book.Preferences.All.Sum(preference => preference.Harm(_timeline));
        var preferences = 0.05 * harm * _book.Fleet.Nodes.Average(node => node.Cluster.Facts.Prices[node.Name].Hourly);
        var weighed = surges.Length + bought.Count + restarts.Sum(pod => 1 + (_book.Options.RestartWeight ?? (pod.HasDowntime ? 10 : 4)));
        for (var slots = Math.Min(1, surges.Length); slots <= surges.Length && !(slots > _book.Options.MaxSlots); slots++)
        {
            var outcome = (Math.Round(cost + preferences + (_alpha * (weighed + slots)), 9), movers.Length, slots);
            if ((cost < LeastCost || outcome.CompareTo(Best) < 0) && CanSchedule(surges, slots, 0, restarts))
            {
                LeastCost = Math.Min(LeastCost, cost);
                Best = outcome.CompareTo(Best) < 0 ? outcome : Best;
                return;
            }
        }
    }

    private bool CanSchedule(Pod[] surges, int slots, int index, Pod[] restarts) =>
        index == surges.Length
            ? surges.DistinctBy(_timeline.SlotOf).Count() == slots && CanOrder(restarts, slots + 1)
            : Enumerable.Range(1, slots).Any(slot =>
            {
                _timeline.Move(surges[index], _timeline.TargetOf(surges[index]), slot);
                return CanSchedule(surges, slots, index + 1, restarts);
            });

    /// <summary>Tries every set of the restarts that are left for the next slot.</summary>
    private bool CanOrder(Pod[] restarts, int slot) =>
        restarts.Length == 0
            ? !Verifier.Findings(_book, _timeline).Any()
            : !(slot > _book.Options.MaxSlots) && Enumerable.Range(1, (1 << restarts.Length) - 1).Any(set =>
            {
                var together = restarts.Where((_, index) => (set & (1 << index)) != 0).ToList();
                together.ForEach(pod => _timeline.Move(pod, _timeline.TargetOf(pod), slot));
                return !RestartLimits.Excesses(together).Any() && CanOrder([.. restarts.Except(together)], slot + 1);
            });
}
