using Microsoft.EntityFrameworkCore;
using Restow.Contracts.Api;

namespace Restow.Store.Plans;

/// <summary>One purchase of an approved plan. It is kept beyond the run, since it counts against the plan's saving.</summary>
/// <param name="Id">Its place among the plan's purchases.</param>
internal sealed record PurchaseRecord(Guid PlanId, int Id, PurchaseProgress Progress);

internal static class PurchaseRows
{
    public static Task<List<PurchaseProgress>> PurchasesOfAsync(this RestowDb db, Guid plan, CancellationToken cancellation) =>
        db.Purchases.Where(row => row.PlanId == plan).OrderBy(row => row.Id).Select(row => row.Progress).ToListAsync(cancellation);
}
