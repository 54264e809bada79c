using Restow.Contracts.Facts;
using Restow.Contracts.Plans;
using Restow.Rules;
using Restow.Rules.Fleets;
using Restow.Rules.Margins;
using Restow.Rules.Owners;
using Restow.Rules.Preferences;
using Restow.Solvers.Bounds;
using Restow.Solvers.Problems;
using Restow.Solvers.Search;

namespace Restow.Solvers.Margins;

/// <summary>A plan's margins before and after, and what it would cost to keep those that it loses.</summary>
internal sealed class MarginReport
{
    /// <summary>The share of the time limit for a second plan that keeps the preferences.</summary>
    public const double Share = 0.07;

    private readonly Problem _problem;
    private readonly SolverResult _result;
    private readonly Timeline _today;
    private readonly Timeline _after;
    private readonly List<object> _before;
    private readonly List<(object Subject, Shortfall? Shortfall)> _afterwards;

    public MarginReport(Problem problem, SolverResult result)
    {
        (_problem, _result, _today, _after) = (problem, result, new Timeline(problem.Fleet), result.Solution.Timeline);
        var (check, kept) = (problem.Book.Spare, result.Solution.Kept.ToHashSet());
        _before = [.. check.Clusters.SelectMany(cluster => SpareCheck.SubjectsOf(check.After(cluster, _today, _ => true), SpareRoom.Node))];
        _afterwards =
        [
            .. check.Clusters.Select(cluster => check.After(cluster, _after, kept.Contains))
                .SelectMany(state => SpareCheck.SubjectsOf(state, SpareRoom.Node), (state, subject) => (subject, state.ShortfallOf(subject))),
        ];
    }

    /// <summary>Those of each workload that say the same count as one.</summary>
    private IEnumerable<IGrouping<(Cluster Cluster, string Text), Preference>> Preferences => _problem.Book.Preferences.All
        .Where(preference => preference.IsDeclared && !preference.Carrier.Home.Cluster.Facts.IsSilent)
        .GroupBy(preference => (preference.Carrier.Home.Cluster, preference.ToString()));

    public static bool MayBreakPreferences(Problem problem) =>
        problem.Book.Options.Preferences != PreferenceMode.Keep
        && Array.Exists(problem.Book.Preferences.All, preference => preference.IsDeclared && preference.Pods.Length > 0);

    /// <summary>Null if the plan breaks no preference.</summary>
    public static double? CostOfPreferences(FleetFacts facts, Problem weighed, Plan plan, CancellationToken cancellation)
    {
        if (plan.Margins!.Preferences.Lost == 0)
        {
            return null;
        }

        var options = weighed.Book.Options with { Preferences = PreferenceMode.Keep };
        var problem = new Problem(new RuleBook(facts, options)).WithAlpha(weighed.Alpha);
        var budget = new Budget(options, cancellation).Share(Share);

        // The plan less the nodes that break a preference is a far better start than the time would allow to find.
        var shrunk = new LiveReview(problem.Book, PlanSteps.Of(plan), restartsLeft: int.MaxValue, waiting: []).Timeline;
        var search = new LocalSearch(problem, new LowerBounds(problem, budget.Share(0)), budget, new Solution(problem, shrunk));
        search.Run(budget);
        return Math.Round(Math.Max(0, SpareNodes.Keep(problem, search.Best, options.Spare).Cost - plan.Cost.After), 9);
    }

    public PlanMargins Margins()
    {
        var preferences = Preferences.ToList();
        MarginCount Holding(Timeline timeline) =>
            new(preferences.Count(alike => alike.All(preference => preference.Violations(timeline) == 0)), preferences.Count);

        return new(
            new Margin(Holding(_today), Holding(_after), preferences.Count(IsBroken)),
            MarginOf<Deployment>(SpareRoom.Rollout),
            MarginOf<Node>(SpareRoom.Node),
            Requested(ResourceNames.Cpu),
            Requested(ResourceNames.Memory));
    }

    public IEnumerable<PlanWarning> Warnings()
    {
        foreach (var (cluster, text) in _problem.Book.Options.Preferences == PreferenceMode.Ignore ? [] : Preferences.Where(IsBroken).Select(alike => alike.Key))
        {
            yield return new("PreferenceBroken", $"In {cluster.Name}, {text}, and the plan breaks that. --preferences keep would not.");
        }

        foreach (var stuck in Lost<Deployment>().GroupBy(deployment => deployment.Cluster))
        {
            var names = stuck.Select(deployment => $"{deployment.Fact.Namespace}/{deployment.Fact.Name}").Order(StringComparer.Ordinal);
            yield return new(
                "NoRoomToRoll",
                $"In {stuck.Key.Name}, {Wording.Count(stuck.Count(), "Deployment")} ({Wording.Some(names)}) will have no room for a surge pod, "
                + "so a rollout must wait for a new node. --spare rollout leaves that room.");
        }
    }

    private bool IsBroken(IEnumerable<Preference> alike) => alike.Any(preference => preference.Harm(_after) > 0);

    private IEnumerable<T> Lost<T>() =>
        _afterwards.Where(each => each.Shortfall is not null && !_problem.Book.Spare.LacksToday(each.Subject)).Select(each => each.Subject).OfType<T>();

    private Margin MarginOf<T>(SpareRoom spare)
    {
        var (before, after) = (_before.FindAll(subject => subject is T), _afterwards.FindAll(each => each.Subject is T));
        var lost = Lost<T>().Count();
        var cost = lost > 0 ? SpareNodes.Keep(_problem, _result.Solution, spare).Cost - _result.Solution.Cost
            : spare == _problem.Book.Options.Spare ? _result.CostOfSpare
            : null;
        return new(
            new(before.Count(subject => !_problem.Book.Spare.LacksToday(subject)), before.Count),
            new(after.Count(each => each.Shortfall is null), after.Count),
            lost)
        {
            CostToKeep = cost is { } hourly ? Math.Round(hourly, 9) : null,
        };
    }

    private RequestedShare Requested(string resource)
    {
        double ShareOf(Timeline timeline, Node[] all)
        {
            var nodes = all.Where(node => !node.Fact.IsVirtual()).ToHashSet();
            var requested = _problem.Fleet.Pods.Where(pod => nodes.Contains(timeline.TargetOf(pod)))
                .Select(pod => timeline.Moves(pod) ? pod.ReplacementIn(timeline.TargetOf(pod).Cluster)! : pod.Running)
                .Sum(copy => (double)copy.Shape.Requests.GetValueOrDefault(resource));
            var offered = nodes.Sum(node => (double)node.Fact.Allocatable.GetValueOrDefault(resource));
            return offered > 0 ? Math.Round(requested / offered, 4) : 0;
        }

        return new(ShareOf(_today, _problem.Billed), ShareOf(_after, _result.Solution.Kept));
    }
}
