using System.Globalization;
using Restow.Contracts;
using Restow.Store;
using Restow.Store.Audit;

namespace Restow.Planner.Audit;

/// <summary>The query of <c>GET /audit</c>. An empty value filters nothing, as a form sends it.</summary>
internal sealed record AuditFilter(string? Plan, string? Actor, string? Cluster, string? Namespace, string? From, string? To, string? Cursor, int? Limit)
{
    public IQueryable<AuditEntry> Apply(IQueryable<AuditEntry> entries)
    {
        var (plan, cursor) = (Parse<Guid>(Plan, "plan must be a plan's id"), Parse<long>(Cursor, "cursor must be the value of next"));
        var (from, to) = (ParseTime(From, "from"), ParseTime(To, "to"));
        var (actor, cluster, space) = (Text(Actor), Text(Cluster), Text(Namespace));
        return entries.Where(entry =>
            (plan == null || entry.PlanId == plan)
            && (actor == null || entry.Actor == actor)
            && (cluster == null || entry.Cluster == cluster)
            && (space == null || entry.Namespace == space)
            && (from == null || entry.Time >= from)
            && (to == null || entry.Time < to)
            && (cursor == null || entry.Sequence > cursor));
    }

    private static string? Text(string? value) => string.IsNullOrEmpty(value) ? null : StorableText.Of(value);

    private static T? Parse<T>(string? value, string rule)
        where T : struct, IParsable<T> =>
        string.IsNullOrEmpty(value) ? null : T.TryParse(value, CultureInfo.InvariantCulture, out var parsed) ? parsed : throw new InputException($"{rule}.");

    // A plus sign that was not escaped arrives as a space.
    private static DateTimeOffset? ParseTime(string? value, string name) => string.IsNullOrEmpty(value)
        ? null
        : DateTimeOffset.TryParseExact(value.Replace(' ', '+'), ["yyyy-MM-dd", "yyyy-MM-dd'T'HH:mmK", "yyyy-MM-dd'T'HH:mm:ss.FFFFFFFK"], CultureInfo.InvariantCulture, DateTimeStyles.AssumeUniversal, out var time)
            ? time
            : throw new InputException($"{name} must be a date or a time such as 2026-01-31T09:00:00Z.");
}
