using System.Globalization;
using Microsoft.AspNetCore.Builder;
using Microsoft.AspNetCore.Http;
using Microsoft.AspNetCore.Routing;
using Microsoft.EntityFrameworkCore;
using Restow.Contracts.Api;
using Restow.Contracts.Plans;
using Restow.Planner.Access;
using Restow.Planner.Api;
using Restow.Planner.Audit;
using Restow.Store;
using Restow.Store.Audit;
using Restow.Store.Plans;

namespace Restow.Planner.Compliance;

/// <summary>An auditor's questions. Who did what, and when, is taken from the audit log.</summary>
internal static class ComplianceApi
{
    private const int RunsAtATime = 100;

    public static void MapCompliance(this IEndpointRouteBuilder api)
    {
        var compliance = api.MapGroup("/compliance").WithTags("Audit");
        compliance.MapGet("/moves", MovesAsync).Needs(Right.Read, "Who approved each move of a workload");
        compliance.MapGet("/exceptions", ExceptionsAsync).Needs(Right.Read, "What ran outside a window, or with no second person's approval");
        compliance.MapGet("/savings", SavingsAsync).Needs(Right.Read, "Planned against realised saving, by month and cluster");
    }

    private static async Task<Page<ApprovedMove>> MovesAsync([AsParameters] MoveFilter filter, Database database, CancellationToken cancellation)
    {
        var size = Paging.Size(filter.Limit, byDefault: 100, atMost: 1000);
        var query = AuditFilter.Between(filter.From, filter.To, filter.Cursor) with
        {
            Actions = AuditActions.Departures,
            Cluster = Query.Text(filter.Cluster),
            Namespace = Query.Text(filter.Namespace),
            Workload = Query.Text(filter.Workload),
            NewestFirst = true,
        };
        var moves = await database.ReadAsync(db => query.PageAsync(db, size + 1, cancellation));
        var consents = await database.ReadAsync(db => Consent.OfAsync(db, moves, cancellation));
        var items = moves.Select(move => new ApprovedMove(move.Sequence, move.Time, move.PlanId!.Value, move.Cluster!, move.Namespace!, move.Workload!, move.Subject!)
        {
            Kind = move.Action == AuditActions.PodEvicted ? MoveKind.Restart : MoveKind.Surge,
            Detail = move.Detail,
            RequestedBy = consents[move.PlanId.Value].RequestedBy,
            Approvals = consents[move.PlanId.Value].Approvals,
            Automatic = consents[move.PlanId.Value].IsAutomatic,
        });
        return Paging.Cut([.. items], size, move => move.Sequence.ToString(CultureInfo.InvariantCulture));
    }

    private static async Task<Page<IrregularRun>> ExceptionsAsync(string? from, string? to, string? cursor, int? limit, Database database, CancellationToken cancellation)
    {
        var size = Paging.Size(limit, byDefault: 100, atMost: 1000);
        var starts = AuditFilter.Between(from, to, cursor) with { Action = AuditActions.PlanStarted, NewestFirst = true };
        var inspector = new RunInspector(await database.ReadAsync(db => db.PolicyVersions.ToListAsync(cancellation)));
        List<IrregularRun> found = [];
        await foreach (var page in starts.PagesAsync(database, RunsAtATime, cancellation).TakeWhile(_ => found.Count <= size))
        {
            found.AddRange(await database.ReadAsync(db => inspector.InspectAsync(db, page, cancellation)));
        }

        return Paging.Cut(found, size, run => run.Sequence.ToString(CultureInfo.InvariantCulture));
    }

    private static async Task<Page<MonthlySaving>> SavingsAsync(string? from, string? to, Database database, CancellationToken cancellation)
    {
        List<MonthlySaving> runs = [];
        await foreach (var page in (AuditFilter.Between(from, to) with { Action = AuditActions.PlanStarted }).PagesAsync(database, RunsAtATime, cancellation))
        {
            var months = page.ToDictionary(start => start.PlanId!.Value, start => start.Time.UtcDateTime.ToString("yyyy-MM", CultureInfo.InvariantCulture));
            var ids = months.Keys.ToList();
            var plans = await database.ReadAsync(db => PlanRecord.WithoutBodies(db.Plans.Where(plan => ids.Contains(plan.Id)), keepProgress: false).ToListAsync(cancellation));
            runs.AddRange(plans.SelectMany(plan => SavingsOf(plan, months[plan.Id])));
        }

        var totals = runs.GroupBy(run => (run.Month, run.Cluster)).Select(group =>
        {
            double Total(Func<MonthlySaving, double> figure) => Math.Round(group.Sum(figure), 6);
            return new MonthlySaving(group.Key.Month, group.Key.Cluster, group.Count(), Total(run => run.Planned), Total(run => run.Released), Total(run => run.Realised));
        });
        return new([.. totals.OrderBy(total => total.Month, StringComparer.Ordinal).ThenBy(total => total.Cluster, StringComparer.Ordinal)], Next: null);
    }

    private static IEnumerable<MonthlySaving> SavingsOf(PlanRecord plan, string month) =>
        from cluster in plan.Summary!.Clusters
        let released = plan.Releases.FindAll(release => release.Cluster == cluster.Name)
        let gone = released.FindAll(release => release.State == ReleaseState.Gone)
        let spent = PurchaseProgress.CostOf(
            plan.Purchases.Select(row => row.Progress).Where(purchase => purchase.Planned.Cluster == cluster.Name))
        select new MonthlySaving(
            month, cluster.Name, Plans: 1, cluster.Saving, released.Sum(node => node.HourlyPrice) - spent, gone.Sum(node => node.HourlyPrice) - spent);

    private sealed record MoveFilter(string? Cluster, string? Namespace, string? Workload, string? From, string? To, string? Cursor, int? Limit);
}
