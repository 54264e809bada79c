using System.Security.Cryptography;
using System.Text;
using Restow.Contracts.Facts;
using Restow.Contracts.Messages;
using Restow.Hosting.Bus;
using Restow.Planner.Fleet;

namespace Restow.Planner.Reviews;

/// <summary>The fleet as a review needs it: with every cluster of the plan reporting, and listed anew if that is asked for.</summary>
internal sealed class LiveFleet(FleetView fleet, FleetTables tables, IMessageSender sender, PlannerSettings settings, TimeProvider time)
{
    private static readonly TimeSpan Poll = TimeSpan.FromMilliseconds(20);

    /// <summary>The same for every repeat of a request, so that a cluster is listed once.</summary>
    public static Guid IdOf(Guid plan, int step) => new(SHA256.HashData(Encoding.UTF8.GetBytes($"{plan}/{step}")).AsSpan(0, 16));

    /// <summary>False if a cluster has not answered yet. The executor then asks again.</summary>
    public async Task<bool> RelistAsync(IEnumerable<string> clusters, Guid relistId, CancellationToken cancellation)
    {
        var missing = clusters.Where(cluster => !fleet.HasAnswered(cluster, relistId)).ToList();
        foreach (var cluster in missing)
        {
            await sender.SendAsync(Queues.Agent(cluster), new SnapshotRequest(relistId), cancellation);
        }

        var deadline = time.GetUtcNow() + (settings.Heartbeat * 3);
        while (missing.Count > 0 && time.GetUtcNow() < deadline)
        {
            await Task.Delay(Poll, time, cancellation);
            missing.RemoveAll(cluster => fleet.HasAnswered(cluster, relistId));
        }

        return missing.Count == 0;
    }

    /// <summary>Null unless all the needed clusters are reporting.</summary>
    /// <param name="planned">Every cluster that the plan was made from, which a planner that has just started waits to hear.</param>
    public FleetFacts? Read(IReadOnlyList<string> needed, IReadOnlyList<string> planned)
    {
        var clusters = fleet.Clusters();
        var isReporting = !needed.Except(clusters.Where(cluster => cluster.IsFresh).Select(cluster => cluster.Facts.Name)).Any();
        return isReporting && fleet.IsWhole(planned) ? tables.Combine(clusters, time.GetUtcNow(), planned) : null;
    }

    public bool TakesBatches(IEnumerable<string> clusters) => clusters.All(fleet.TakesBatches);
}
