using System.Text.Json.Nodes;
using Restow.Contracts.Plans;
using Restow.Planning.Tests.Support;
using Restow.Simulator;

namespace Restow.Planning.Tests.Commands;

public sealed class RestartCommandTests : IDisposable
{
    private readonly Scratch _files = new();
    private readonly string _dump;

    /// <summary>A surge frees one node, a restart of db another, and one of queue, which has no second pod, a third.</summary>
    public RestartCommandTests()
    {
        var cluster = new ClusterBuilder("eu");
        foreach (var (node, price) in new[] { ("cheap-1", 1), ("cheap-2", 1), ("with-web", 4), ("with-db", 3), ("with-queue", 2) })
        {
            cluster.Node(node, price);
        }

        cluster.Pod("anchor-1", "cheap-1");
        cluster.Pod("anchor-2", "cheap-2");
        cluster.Deployment("web", ["with-web"]);
        cluster.StatefulSet("db", ["cheap-1", "with-db"], withVolumes: true);
        cluster.StatefulSet("queue", ["with-queue"]);
        _dump = _files.Write("eu.json", cluster.ToJson());
    }

    public void Dispose() => _files.Dispose();

    [Fact]
    public async Task Without_the_flag_a_plan_says_what_the_flag_would_add()
    {
        var (without, with) = (await RestowCli.JsonAsync<Plan>("plan", _dump), await RestowCli.JsonAsync<Plan>("plan", _dump, "--allow-restarts"));
        var table = await RestowCli.OutputAsync("plan", _dump);

        Assert.Equal((7, 5, 2), (without.Cost.After, without.WithRestarts!.Saving, with.Cost.After));
        Assert.Equal([new("eu", "default", "queue", 1, Downtime: true), new RestartedWorkload("eu", "default", "db", 1, Downtime: false)], without.WithRestarts.Workloads);
        Assert.Contains("With --allow-restarts, a plan saves another 3,650.00 a month", table);
        Assert.Matches(@"default/queue +1 +No Ready pod for a while", table);
        Assert.Matches(@"--allow-restarts +\+3,650.00 +Restarts pods of default/db and default/queue", table);
        Assert.Null(with.WithRestarts);
        Assert.Null((await RestowCli.JsonAsync<Plan>("plan", _dump, "--max-restarts", "0")).WithRestarts);
    }

    [Fact]
    public async Task Every_output_tells_restarts_from_surges_and_names_the_downtime()
    {
        var json = JsonNode.Parse(await RestowCli.OutputAsync("plan", _dump, "--allow-restarts", "-o", "json"))!;
        var table = await RestowCli.OutputAsync("plan", _dump, "--allow-restarts");
        var html = await RestowCli.OutputAsync("plan", _dump, "--allow-restarts", "-o", "html");

        Assert.Equal(
            ["surge", "restart restart"],
            json["slots"]!.AsArray().Select(slot => string.Join(' ', slot!["moves"]!.AsArray().Select(move => (string?)move!["kind"]))));
        Assert.All([table, html], output => Assert.Contains("It restarts 2 pods. No Ready pod for a while: default/queue.", output));
        Assert.All([table, html], output => Assert.Contains("A restart counts as 10 moves, or as 4 if it has no downtime.", output));
        Assert.Matches(@"(?s)Slot 1 of 2 \(1 move\).*default/web.*Restarts \(2\).* 2 +default/db-1 +with-db +cheap-2 +no.* 2 +default/queue-0 [^\n]*yes", table);
    }

    /// <summary>At a cost of 0.1 for a move or a slot, queue's node, at 2, pays for a restart of weight 18, and db's for 28.</summary>
    [Theory]
    [InlineData("18", 2, 2 + 0.2 + 3.8)]
    [InlineData("20", 1, 4 + 0.2 + 2.1)]
    [InlineData("30", 0, 7 + 0.2)]
    public async Task The_weight_decides_whether_a_restart_is_worth_it(string weight, int restarts, double objective)
    {
        var plan = await RestowCli.JsonAsync<Plan>("plan", _dump, "--allow-restarts", "--disruption-cost", "0.1", "--restart-weight", weight);

        Assert.Equal(restarts, plan.Slots.SelectMany(slot => slot.Moves).Count(move => move.Kind == MoveKind.Restart));
        Assert.Equal(objective, plan.Solver.Objective, 1e-9);
        Assert.Equal(2 - restarts, plan.Kept.Count(node => node.Reasons.Any(reason => reason.Message.Contains("with 1 restart, costs more", StringComparison.Ordinal))));
    }

    [Theory]
    [InlineData("--restart-weight", "0.5")]
    [InlineData("--restart-weight", "NaN")]
    [InlineData("--max-restarts", "-1")]
    public async Task A_bad_value_is_refused_by_its_flags_name(string flag, string value)
    {
        var (exitCode, _, error) = await RestowCli.RunAsync("plan", _dump, $"{flag}={value}");

        Assert.Equal(2, exitCode);
        Assert.Contains(flag, error);
    }
}
