using Restow.Contracts.Facts;
using Restow.Contracts.Plans;
using Restow.Rules;
using Restow.Rules.Fleets;
using Restow.Rules.Mobility;
using Restow.Rules.Owners;
using Restow.Solvers.Bounds;
using Restow.Solvers.Problems;
using Restow.Solvers.Reference;
using Restow.Solvers.Search;

namespace Restow.Solvers.Reports;

/// <summary>Says what each option that is off would add to a plan, by going on from that plan with it, and verifying the result.</summary>
internal sealed class Offers(Problem without)
{
    /// <summary>The share of the time limit that all their searches get together.</summary>
    private const double TotalShare = 0.12;

    // Any wait will do, since a plan cannot tell when a Job ends.
    private const double SomeWait = 3600;

    private readonly OfferKind[] _kinds = [.. Enum.GetValues<OfferKind>().Where(kind => MayPay(without, kind))];

    public double Share => _kinds.Length > 0 ? TotalShare : 0;

    public Plan AddTo(Plan plan, Outcome outcome, CancellationToken cancellation)
    {
        var solution = outcome.Result.Solution;
        foreach (var kind in _kinds.TakeWhile(_ => !cancellation.IsCancellationRequested))
        {
            var problem = new Problem(new RuleBook(outcome.Facts, With(kind))).WithAlpha(without.Alpha);
            var better = Improve(problem, solution, new Budget(problem.Book.Options, cancellation).Share(TotalShare / _kinds.Length));
            var (steps, saving) = (better.ToSteps(), Math.Round(solution.Cost - better.Cost, 9));
            List<string> workloads = [.. WorkloadsUnder(kind, better).Except(WorkloadsUnder(kind, solution)).Order(StringComparer.Ordinal)];
            if (saving <= 0 || workloads.Count == 0 || Verifier.Check(problem.Book, steps) is not [])
            {
                continue;
            }

            var restarted = RestartedWorkload.In(steps.Slots).Where(workload => workloads.Contains(workload.Name(withCluster: false)));
            plan = plan with
            {
                Offers = [.. plan.Offers.Append(new Offer(kind, saving, workloads)).OrderByDescending(offer => offer.Saving)],
                WithRestarts = kind == OfferKind.Restarts ? new RestartOffer(saving, [.. restarted]) : plan.WithRestarts,
            };
        }

        return plan;
    }

    private static bool MayPay(Problem problem, OfferKind kind)
    {
        bool AloneHoldsANode(Predicate<Pod> isFreed) => problem.Billed.Any(node => problem.Book.HoldOn(node) is null
            && node.Pods.FindAll(pod => pod.HoldsNode && !pod.CanMove) is [_, ..] pinned
            && pinned.TrueForAll(isFreed));

        var options = problem.Book.Options;
        return kind switch
        {
            OfferKind.Restarts => options is { AllowRestarts: false, MaxRestarts: not 0 } && AloneHoldsANode(Pins.NeedsRestart),
            OfferKind.Jobs => options.WaitForJobsSeconds is null && AloneHoldsANode(pod => pod.Owner?.Departure == Departure.Wait),
            OfferKind.Buy => false,
            _ => !options.AllowSpot
                && problem.Billed.Any(node => node.IsOpen && node.Fact.IsSpot())
                && problem.Fleet.Pods.Exists(pod => pod.CanMove && !pod.Home.Fact.IsSpot()),
        };
    }

    private static IEnumerable<string> WorkloadsUnder(OfferKind kind, Solution plan)
    {
        var pods = kind switch
        {
            OfferKind.Restarts => plan.Timeline.Movers.Where(pod => pod.Restarts),
            OfferKind.Jobs => plan.Released.SelectMany(node => node.Pods).Where(pod => pod.IsAwaited),
            _ => plan.Timeline.Movers.Where(pod => !pod.Home.Fact.IsSpot() && plan.Timeline.TargetOf(pod).Fact.IsSpot()),
        };
        return pods.Select(pod => $"{pod.Namespace}/{pod.Workload}");
    }

    private static Solution Improve(Problem problem, Solution plan, Budget budget)
    {
        var keepsSpare = problem.Book.Options.Spare != SpareRoom.None;
        var start = keepsSpare ? plan.In(problem) : RestartDrain.Run(problem, plan.In(problem), budget.Share(0.5));
        var search = new LocalSearch(problem, new LowerBounds(problem, budget.Share(0)), budget, start, keepsSpare);
        search.Run(budget);
        return search.Best;
    }

    private PlanningOptions With(OfferKind kind) => kind switch
    {
        OfferKind.Restarts => without.Book.Options with { AllowRestarts = true },
        OfferKind.Jobs => without.Book.Options with { WaitForJobsSeconds = SomeWait },
        _ => without.Book.Options with { AllowSpot = true },
    };
}
