using System.Globalization;
using Microsoft.AspNetCore.Builder;
using Microsoft.AspNetCore.Http;
using Microsoft.AspNetCore.Routing;
using Microsoft.EntityFrameworkCore;
using Restow.Contracts.Api;
using Restow.Planner.Api;
using Restow.Store;
using Restow.Store.Audit;

namespace Restow.Planner.Audit;

internal static class AuditApi
{
    public static void MapAudit(this IEndpointRouteBuilder api)
    {
        api.MapGet("/audit", ListAsync);
        api.MapGet("/audit/verify", VerifyAsync);
    }

    /// <summary>Oldest first, so that a cursor can be kept and followed as the log grows.</summary>
    private static async Task<Page<AuditItem>> ListAsync([AsParameters] AuditFilter filter, Database database, CancellationToken cancellation)
    {
        var size = Paging.Size(filter.Limit, byDefault: 200, atMost: 1000);
        var entries = await database.ReadAsync(db => filter.Apply(db.Audit).OrderBy(entry => entry.Sequence).Take(size + 1).ToListAsync(cancellation));
        return Paging.Cut([.. entries.Select(ToItem)], size, item => item.Sequence.ToString(CultureInfo.InvariantCulture));
    }

    private static Task<AuditVerification> VerifyAsync(Database database, CancellationToken cancellation) =>
        database.ReadAsync(db => AuditChain.VerifyAsync(db, cancellation));

    private static AuditItem ToItem(AuditEntry entry) => new(entry.Sequence, entry.Time, entry.Actor, entry.Action, entry.Hash)
    {
        Plan = entry.PlanId,
        Cluster = entry.Cluster,
        Namespace = entry.Namespace,
        Workload = entry.Workload,
        Subject = entry.Subject,
        Detail = entry.Detail,
    };
}
