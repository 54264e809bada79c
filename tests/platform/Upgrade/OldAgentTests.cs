using Restow.Platform.Tests.Support;
using Restow.Simulator;

namespace Restow.Platform.Tests.Upgrade;

/// <summary>This release's hub, with agents of the previous release as processes of their own on RabbitMQ.</summary>
public sealed class OldAgentTests
{
    /// <summary>By name: the fleet, and the clusters whose agent is old.</summary>
    private static readonly Dictionary<string, (Func<ClusterBuilder[]> Clusters, string[] Old)> Cases = new()
    {
        ["two slots"] = (() => [Fleets.TwoSlots()], ["eu"]),
        ["many nodes"] = (() => [ManyNodes()], ["eu"]),
        ["restarts"] = (() => [Fleets.Stateful()], ["eu"]),
        ["moves across clusters"] = (Fleets.TwoClusters, ["eu", "us"]),
        ["moves to a new agent"] = (Fleets.TwoClusters, ["us"]),
        ["moves from a new agent"] = (Fleets.TwoClusters, ["eu"]),
    };

    public static TheoryData<DatabaseKind, string> DatabasesAndCases => PreviousRelease.TriesEveryCase
        ? [.. Enum.GetValues<DatabaseKind>().SelectMany(_ => Cases.Keys, (database, what) => (database, what))]
        :
        [
            (DatabaseKind.Sqlite, "many nodes"),
            (DatabaseKind.Sqlite, "restarts"),
            (DatabaseKind.Postgres, "moves across clusters"),
        ];

    [TheoryIfSet(PreviousRelease.Variable)]
    [MemberData(nameof(DatabasesAndCases))]
    public async Task An_old_agent_carries_out_a_plan_with(DatabaseKind database, string what)
    {
        var (clusters, old) = Cases[what];
        await using var installation = await Installation.CreateAsync(clusters(), database);
        await installation.StartOldAgentsAsync(old);
        await installation.StartNewHubAsync();
        var plan = await installation.ProposeAsync();

        await installation.ApproveAsync(plan);

        await installation.AssertCarriedOutAsync(await installation.EndOfAsync(plan));
    }

    /// <summary>Enough independent moves for the hub to want several steps under way in one cluster.</summary>
    private static ClusterBuilder ManyNodes()
    {
        var cluster = new ClusterBuilder("eu");
        cluster.Stay("cheap", cpu: 32);
        for (var number = 0; number < 12; number++)
        {
            cluster.Node($"dear-{number}", price: 5, cpu: 2);
            cluster.Deployment($"web-{number}", [$"dear-{number}"]);
            cluster.Deployment($"worker-{number}", [$"dear-{number}"]);
        }

        return cluster;
    }
}
