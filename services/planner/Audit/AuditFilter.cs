using Restow.Planner.Api;
using Restow.Store.Audit;

namespace Restow.Planner.Audit;

/// <summary>The query string of <c>GET /audit</c> and of its export.</summary>
internal sealed record AuditFilter(string? Plan, string? Actor, string? Action, string? Cluster, string? Namespace, string? Workload, string? From, string? To, string? Order)
{
    private enum Direction
    {
        Asc,
        Desc,
    }

    public static AuditQuery Between(string? from, string? to, string? cursor = null) =>
        new() { From = Query.Time(from, "from"), To = Query.Time(to, "to"), Cursor = Query.Parse<long>(cursor, "cursor must be the value of next") };

    public AuditQuery ToQuery(string? cursor = null) => Between(From, To, cursor) with
    {
        Plan = Query.Parse<Guid>(Plan, "plan must be a plan's id"),
        Actor = Query.Text(Actor),
        Action = Query.Text(Action),
        Cluster = Query.Text(Cluster),
        Namespace = Query.Text(Namespace),
        Workload = Query.Text(Workload),
        NewestFirst = Query.Choice<Direction>(Order, "order") == Direction.Desc,
    };
}
