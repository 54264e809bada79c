using System.Globalization;
using Microsoft.AspNetCore.Builder;
using Microsoft.AspNetCore.Http;
using Microsoft.AspNetCore.Http.HttpResults;
using Microsoft.AspNetCore.Routing;
using Restow.Contracts;
using Restow.Contracts.Api;
using Restow.Planner.Access;
using Restow.Planner.Api;
using Restow.Store;
using Restow.Store.Audit;

namespace Restow.Planner.Audit;

internal static class AuditApi
{
    private const int LargestPage = 1000;

    public static void MapAudit(this IEndpointRouteBuilder api)
    {
        var audit = api.MapGroup("/audit").WithTags("Audit");
        audit.MapGet("", ListAsync).Needs(Right.Read, "Read the audit log, oldest first, or newest with order=desc");
        audit.MapGet("/export", Export).Needs(Right.Read, "Export the audit log as jsonl or csv").Produces<string>(contentType: AuditExport.JsonLines, additionalContentTypes: AuditExport.Csv);
        audit.MapGet("/verify", VerifyAsync).Needs(Right.Read, "Check the hash chain, and that it still holds an earlier head");
    }

    private static async Task<Page<AuditItem>> ListAsync([AsParameters] AuditFilter filter, string? cursor, int? limit, Database database, CancellationToken cancellation)
    {
        var (size, query) = (Paging.Size(limit, byDefault: 200, atMost: LargestPage), filter.ToQuery(cursor));
        var entries = await database.ReadAsync(db => query.PageAsync(db, size + 1, cancellation));
        return Paging.Cut([.. entries.Select(entry => entry.ToItem())], size, item => item.Sequence.ToString(CultureInfo.InvariantCulture));
    }

    private static PushStreamHttpResult Export([AsParameters] AuditFilter filter, string? format, Database database, CancellationToken cancellation) =>
        AuditExport.Stream(filter.ToQuery().PagesAsync(database, LargestPage, cancellation), Query.Choice<ExportFormat>(format, "format"), cancellation);

    private static Task<AuditVerification> VerifyAsync(string? head, Database database, CancellationToken cancellation)
    {
        var earlier = Query.Text(head)?.ToLowerInvariant();
        return earlier is null || (earlier.Length == 64 && earlier.All(char.IsAsciiHexDigit))
            ? database.ReadAsync(db => AuditChain.VerifyAsync(db, earlier, cancellation))
            : throw new InputException("head must be a hash of 64 hexadecimal digits, as an earlier check gave it.");
    }
}
