using Microsoft.EntityFrameworkCore;
using Restow.Contracts.Api;

namespace Restow.Store.Plans;

internal static class PlanQueries
{
    /// <summary><see cref="PlanRecord.IsUnderWay"/>, in a form that the database can answer.</summary>
    public static IQueryable<PlanRecord> UnderWay(this IQueryable<PlanRecord> plans) => plans.Where(plan => plan.State == PlanState.Approved || plan.State == PlanState.Running);

    /// <summary>An hour's price of the released nodes that have left their clusters, less those that were bought.</summary>
    public static async Task<double> RealisedSavingAsync(this RestowDb db, CancellationToken cancellation) =>
        await db.Releases.Where(release => release.State == ReleaseState.Gone).SumAsync(release => release.HourlyPrice, cancellation)
        - PurchaseProgress.CostOf(await db.Purchases.Select(row => row.Progress).ToListAsync(cancellation));
}
