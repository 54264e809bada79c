using System.Globalization;
using System.Security.Cryptography;
using System.Text;
using Microsoft.EntityFrameworkCore;
using Restow.Contracts.Api;

namespace Restow.Store.Audit;

/// <summary>Links each entry to the one before, so that an edit, a removal or a change of order shows.</summary>
internal static class AuditChain
{
    public static async Task AppendAsync(RestowDb db, IReadOnlyList<AuditEntry> entries, DateTimeOffset now, CancellationToken cancellation)
    {
        if (entries.Count == 0)
        {
            return;
        }

        var last = await db.Audit.AsNoTracking().OrderByDescending(entry => entry.Sequence).FirstOrDefaultAsync(cancellation);
        foreach (var entry in entries)
        {
            // Hash only what both databases give back unchanged: whole milliseconds, and text with no NUL or lone surrogate.
            var numbered = entry with
            {
                Sequence = (last?.Sequence ?? 0) + 1,
                Time = DateTimeOffset.FromUnixTimeMilliseconds(now.ToUnixTimeMilliseconds()),
                Detail = entry.Detail is null ? null : StorableText.Of(entry.Detail),
            };
            last = numbered with { Hash = HashOf(numbered, last?.Hash ?? "") };
            db.Audit.Add(last);
        }
    }

    public static async Task<AuditVerification> VerifyAsync(RestowDb db, CancellationToken cancellation)
    {
        var (count, head) = (0L, "");
        await foreach (var entry in db.Audit.AsNoTracking().OrderBy(entry => entry.Sequence).AsAsyncEnumerable().WithCancellation(cancellation))
        {
            if (entry.Sequence != count + 1 || entry.Hash != HashOf(entry, head))
            {
                return new AuditVerification(Intact: false, count, head, BrokenAt: count + 1);
            }

            (count, head) = (entry.Sequence, entry.Hash);
        }

        return new AuditVerification(Intact: true, count, head);
    }

    // A stored format: chains that exist must keep verifying. Lengths keep one field from posing as two.
    private static string HashOf(AuditEntry entry, string previous)
    {
        string?[] fields =
        [
            previous,
            entry.Sequence.ToString(CultureInfo.InvariantCulture),
            entry.Time.ToUnixTimeMilliseconds().ToString(CultureInfo.InvariantCulture),
            entry.Actor, entry.Action, entry.PlanId?.ToString(), entry.Cluster, entry.Namespace, entry.Workload, entry.Subject, entry.Detail,
        ];
        var text = string.Concat(fields.Select(field => field is null ? "-" : $"{Encoding.UTF8.GetByteCount(field)}:{field}"));
        return Convert.ToHexStringLower(SHA256.HashData(Encoding.UTF8.GetBytes(text)));
    }
}
