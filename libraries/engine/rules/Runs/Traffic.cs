using Restow.Contracts.Facts;
using Restow.Contracts.Plans;
using Restow.Rules.Fleets;
using Restow.Rules.Relations;

namespace Restow.Rules.Runs;

/// <summary>The surges in flight and those about to start, and which others may run beside them.</summary>
internal sealed class Traffic
{
    private readonly RuleBook _book;
    private readonly Timeline _planned;
    private readonly RunTerms _terms;
    private readonly ILookup<(string Namespace, string Workload), Move> _inFlight;
    private readonly Dictionary<Pod, Shift> _pending;
    private readonly Dictionary<Rule, bool> _isBusy = [];
    private readonly List<List<Pod>> _cohorts = [];
    private readonly Dictionary<object, List<Pod>> _cohortByTie = [];
    private readonly Dictionary<(string Cluster, string Kind, string Namespace, string Workload), int> _surging = [];
    private readonly Dictionary<string, int> _byCluster = [];
    private readonly Dictionary<(string Namespace, string Workload), bool> _changesCluster = [];
    private int _started;

    /// <param name="book">Of the fleet once the moves in flight are made.</param>
    public Traffic(RuleBook book, Timeline planned, Projection projection, RunTerms terms)
    {
        var inFlight = projection.InFlight;
        (_book, _planned, _terms) = (book, planned, terms);
        _inFlight = inFlight.Concat(projection.Restarting).Select(move => move.Move).ToLookup(move => (move.Namespace, move.Workload));
        _pending = planned.Movers.ToDictionary(pod => pod, pod => new Shift(pod, pod.Home, planned.TargetOf(pod)));
        foreach (var (_, move, _, replacement, _) in inFlight)
        {
            Count(move);
            if (book.Fleet.FindReplacement(move, replacement!) is { } pod && book.Fleet.Find(move.From) is { } from)
            {
                _pending[pod] = new Shift(pod, from, pod.Home);
            }
        }
    }

    public bool HasAllowance => _started < _terms.Allowance;

    /// <summary>Those that were started here.</summary>
    public IEnumerable<List<Pod>> Cohorts => _cohorts.Where(cohort => cohort.Count > 0);

    /// <summary>The run's own moves unsettle a workload for a moment.</summary>
    public bool IsMoving(Pod pod) => _inFlight.Contains((pod.Namespace, pod.Workload));

    public bool IsTied(Pod pod, Rule rule) => _pending.TryGetValue(pod, out var shift) && rule.Ties(shift, _pending);

    /// <summary>False if the group must wait for a move in flight, or for a place.</summary>
    public bool Admits(List<Pod> group)
    {
        var moves = group.ConvertAll(_planned.MoveOf);
        var clusters = moves.SelectMany(ClustersOf).CountBy(cluster => cluster);

        // A group that is larger than the limit goes alone.
        return clusters.All(added => _byCluster.GetValueOrDefault(added.Key) is var busy && (busy == 0 || busy + added.Value <= _terms.MostAtOnce))
            && moves.TrueForAll(IsWorkloadFree)
            && !group.SelectMany(TiesOf).Any(IsBusy);
    }

    /// <param name="mayExceed">A latency group changes region together, though not beside other replacements of its workloads.</param>
    public bool IsWithinSurge(List<Pod> group, bool mayExceed) => group.CountBy(pod => KeyOf(_planned.MoveOf(pod))).All(added =>
    {
        var (cluster, kind, space, workload) = added.Key;
        var surging = _surging.GetValueOrDefault(added.Key);
        var limit = _book.Fleet.Clusters.Find(each => each.Name == cluster)!.Owners.FindDeployment(kind, space, workload)!.SurgeLimit;
        return surging + added.Value <= limit || (mayExceed && surging == 0);
    });

    /// <summary>The group joins each cohort of this review that it is tied to, since it was checked together with them.</summary>
    public void Start(List<Pod> group)
    {
        List<Pod> cohort = [.. group];
        foreach (var earlier in group.SelectMany(KeysOf).Select(_cohortByTie.GetValueOrDefault).OfType<List<Pod>>().Distinct())
        {
            cohort.AddRange(earlier);
            earlier.Clear();
        }

        foreach (var key in cohort.SelectMany(KeysOf))
        {
            _cohortByTie[key] = cohort;
        }

        _cohorts.Add(cohort);
        _started += group.Count;
        group.ForEach(pod => Count(_planned.MoveOf(pod)));
    }

    private static (string Cluster, string Kind, string Namespace, string Workload) KeyOf(Move move) =>
        (move.To.Cluster, move.WorkloadKind ?? OwnerKinds.Deployment, move.Namespace, move.Workload);

    private static IEnumerable<string> ClustersOf(Move move) => new[] { move.From.Cluster, move.To.Cluster }.Distinct();

    private void Count(Move move)
    {
        _surging[KeyOf(move)] = _surging.GetValueOrDefault(KeyOf(move)) + 1;
        _changesCluster[(move.Namespace, move.Workload)] = move.ChangesCluster;
        foreach (var cluster in ClustersOf(move))
        {
            _byCluster[cluster] = _byCluster.GetValueOrDefault(cluster) + 1;
        }
    }

    /// <summary>A workload whose replicas are being changed in two clusters takes no other cohort meanwhile.</summary>
    private bool IsWorkloadFree(Move move)
    {
        var workload = (move.Namespace, move.Workload);
        var inFlight = _inFlight[workload];
        var isAlike = !_changesCluster.TryGetValue(workload, out var changesCluster) || changesCluster == move.ChangesCluster;
        return isAlike && !inFlight.Any(other => other.ChangesCluster || move.ChangesCluster);
    }

    private IEnumerable<Rule> TiesOf(Pod pod) => _book.RulesOf(pod.Index).Where(rule => IsTied(pod, rule));

    private IEnumerable<object> KeysOf(Pod pod) =>
        _planned.TargetOf(pod).Cluster == pod.Home.Cluster ? TiesOf(pod) : TiesOf(pod).Append<object>((pod.Namespace, pod.Workload));

    private bool IsBusy(Rule rule)
    {
        if (!_isBusy.TryGetValue(rule, out var isBusy))
        {
            isBusy = rule.Members.Any(pod => !_planned.Moves(pod) && IsTied(pod, rule));
            _isBusy[rule] = isBusy;
        }

        return isBusy;
    }
}
