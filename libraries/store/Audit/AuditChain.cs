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
                Actor = StorableText.Of(entry.Actor),
                Cluster = StorableText.Of(entry.Cluster),
                Subject = StorableText.Of(entry.Subject),
                Detail = StorableText.Of(entry.Detail),
            };
            last = numbered with { Hash = HashOf(numbered, last?.Hash ?? "") };
            db.Audit.Add(last);
        }
    }

    public static Task<AuditVerification> VerifyAsync(RestowDb db, CancellationToken cancellation) => VerifyAsync(db, earlierHead: null, cancellation);

    /// <param name="earlierHead">A chain that was cut short or written anew holds together, and shows only by lacking a head that someone kept.</param>
    public static async Task<AuditVerification> VerifyAsync(RestowDb db, string? earlierHead, CancellationToken cancellation)
    {
        var (count, head, hasHead) = (0L, "", earlierHead is null);
        await foreach (var entry in db.Audit.AsNoTracking().OrderBy(entry => entry.Sequence).AsAsyncEnumerable().WithCancellation(cancellation))
        {
            if (entry.Sequence != count + 1 || entry.Hash != HashOf(entry, head))
            {
                var problem = entry.Sequence == count + 1 ? "was edited, or has changed places" : "is missing";
                return new AuditVerification(Intact: false, count, head, BrokenAt: count + 1) { Problem = $"Entry {count + 1} {problem}." };
            }

            (count, head, hasHead) = (entry.Sequence, entry.Hash, hasHead || entry.Hash == earlierHead);
        }

        return new AuditVerification(hasHead, count, head) { Problem = hasHead ? null : "No entry has the earlier head: the log was cut off, or written anew." };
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
