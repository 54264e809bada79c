using Restow.Rules;
using Restow.Rules.Fleets;
using Restow.Rules.Mobility;
using Restow.Rules.Relations;

namespace Restow.Solvers.Problems;

/// <summary>
/// Solvers give each restart a slot of its own, and this merges those slots. Pods that share a budget, a workload or a rule
/// form a lane, in which they keep their order. Lanes have nothing to do with each other, and run side by side.
/// </summary>
internal sealed class RestartLanes
{
    private readonly RuleBook _book;
    private readonly int[] _laneOf;

    public RestartLanes(RuleBook book, IEnumerable<Pod> movable)
    {
        _book = book;
        _laneOf = new int[book.Fleet.Pods.Count];
        var waiting = movable.Where(pod => pod.Restarts).ToHashSet();
        var byTie = waiting.SelectMany(TiesOf, (pod, tie) => (pod, tie)).ToLookup(each => each.tie, each => each.pod);
        HashSet<object> followed = [];
        foreach (var first in waiting.OrderBy(pod => pod.Index).ToList().Where(waiting.Remove))
        {
            List<Pod> lane = [first];
            for (var next = 0; next < lane.Count; next++)
            {
                _laneOf[lane[next].Index] = Widths.Count;
                lane.AddRange(TiesOf(lane[next]).Where(followed.Add).SelectMany(tie => byTie[tie]).Where(waiting.Remove).ToList());
            }

            var goesOneByOne = lane.SelectMany(OneByOne).Any(rule => byTie[rule].Skip(1).Any());
            Widths.Add(goesOneByOne ? 1 : lane.SelectMany(RestartLimits.Of).Select(limit => limit.Most).DefaultIfEmpty(lane.Count).Min());
        }
    }

    /// <summary>For each lane, how many of its pods can always share a slot.</summary>
    public List<int> Widths { get; } = [];

    public int LaneOf(int pod) => _laneOf[pod];

    /// <summary>The most slots that so many restarts in each lane can need.</summary>
    public int SlotsFor(ReadOnlySpan<int> restartsByLane)
    {
        var slots = 0;
        for (var lane = 0; lane < restartsByLane.Length; lane++)
        {
            slots = Math.Max(slots, (restartsByLane[lane] + Widths[lane] - 1) / Widths[lane]);
        }

        return slots;
    }

    /// <summary>The slot of each of these restarts among them all, from 0.</summary>
    public Dictionary<Pod, int> Merge(IEnumerable<Pod> restarts)
    {
        Dictionary<Pod, int> slots = [];
        foreach (var lane in restarts.OrderBy(pod => pod.Index).GroupBy(pod => _laneOf[pod.Index]))
        {
            var (slot, together) = (0, new List<Pod>());
            foreach (var pod in lane)
            {
                if (RestartLimits.Excesses(together.Append(pod)).Any() || together.SelectMany(OneByOne).Intersect(OneByOne(pod)).Any())
                {
                    slot++;
                    together.Clear();
                }

                together.Add(pod);
                slots[pod] = slot;
            }
        }

        return slots;
    }

    public int SlotsFor(IEnumerable<Pod> restarts) => Merge(restarts).Values.DefaultIfEmpty(-1).Max() + 1;

    private IEnumerable<Rule> OneByOne(Pod pod) => _book.RulesOf(pod.Index).Where(rule => rule.RestartTie == RestartTie.OneByOne);

    private IEnumerable<object> TiesOf(Pod pod) =>
    [
        .. RestartLimits.Of(pod).Select(limit => (object)(limit.Cluster, limit.Subject)),
        .. _book.RulesOf(pod.Index).Where(rule => rule.RestartTie != RestartTie.None),
    ];
}
