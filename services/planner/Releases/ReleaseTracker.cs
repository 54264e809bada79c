using Microsoft.EntityFrameworkCore;
using Microsoft.Extensions.Logging;
using Restow.Contracts.Api;
using Restow.Contracts.Facts;
using Restow.Hosting;
using Restow.Planner.Fleet;
using Restow.Store;
using Restow.Store.Audit;
using Restow.Store.Plans;

namespace Restow.Planner.Releases;

/// <summary>Follows released nodes. A saving is realised only when its node has left the inventory.</summary>
internal sealed class ReleaseTracker(Database database, FleetView fleet, PlannerSettings settings, TimeProvider time, ILogger<ReleaseTracker> log)
    : PeriodicWorker(settings.Heartbeat / 6, time, log)
{
    protected override async Task WorkAsync(CancellationToken stopping)
    {
        var open = await database.ReadAsync(db => Open(db).ToListAsync(stopping));
        if (open.Any(release => StateOf(release) != release.State))
        {
            await database.WriteAsync(change => RecordAsync(change, stopping), stopping);
        }
    }

    private static IQueryable<ReleaseRecord> Open(RestowDb db) =>
        db.Releases
            .Where(release => release.State == ReleaseState.Released || (release.State == ReleaseState.Lingering && release.EndedAt == null))
            .OrderBy(release => release.Id);

    // Reads again inside the transaction, as another replica may have got there first.
    private async Task RecordAsync(Change change, CancellationToken stopping)
    {
        foreach (var release in await Open(change.Db).ToListAsync(stopping))
        {
            var state = StateOf(release);
            if (state == release.State)
            {
                continue;
            }

            (release.State, release.EndedAt) = (state, state == ReleaseState.Lingering ? null : change.Now);
            var (action, detail) = state switch
            {
                ReleaseState.Gone => ("node.gone", FormattableString.Invariant($"It has left the cluster, which saves {release.HourlyPrice} an hour.")),
                ReleaseState.Returned => ("node.returned", "Someone has uncordoned it, so it saves nothing."),
                _ => ("node.lingering", "It is still in the cluster and still costs money. Check the autoscaler, or remove it."),
            };
            change.Audit(new AuditEntry(AuditEntry.SystemActor, action) { PlanId = release.PlanId, Cluster = release.Cluster, Subject = release.Node, Detail = detail });
        }
    }

    private ReleaseState StateOf(ReleaseRecord release)
    {
        if (!fleet.TryFindNode(release.Cluster, release.Node, out var node))
        {
            return release.State;
        }

        var age = Time.GetUtcNow() - release.ReleasedAt;
        return node switch
        {
            null => ReleaseState.Gone,
            _ when node.Uid != release.NodeUid => ReleaseState.Gone,

            // Without the mark, the view may simply be older than the cordon.
            { Unschedulable: false } when node.Annotations.ContainsKey(RestowAnnotations.ReleasedBy) || age > settings.SilentAfter => ReleaseState.Returned,
            _ when age > settings.LingerAfter => ReleaseState.Lingering,
            _ => release.State,
        };
    }
}
