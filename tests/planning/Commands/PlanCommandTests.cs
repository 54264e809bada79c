using System.Text.Json;
using Restow.Cli.Planning;
using Restow.Contracts.Facts;
using Restow.Contracts.Plans;
using Restow.Planning.Tests.Support;
using Restow.Simulator;

namespace Restow.Planning.Tests.Commands;

public sealed class PlanCommandTests : IDisposable
{
    private const string PriceHeader = "region,instance_type,hourly_price\n";

    private readonly Scratch _files = new();
    private readonly string _fleet;

    // web may leave the costly region only if the latency table is read.
    public PlanCommandTests()
    {
        var cluster = new ClusterBuilder("eu");
        cluster.Node("cheap", inRegion: "r0");
        cluster.Node("dear", inRegion: "r1");
        cluster.Node("db", inRegion: "r1", cpu: 1);
        cluster.Pod("anchor", "cheap");
        cluster.StatefulSet("cache", ["db"]);
        cluster.Deployment("web", ["dear"], new() { MaxLatency = "cache=20ms" });
        _files.Write("fleet/eu.json", cluster.ToJson());
        _files.Write("fleet/Prices.csv", PriceHeader + "r0,standard-8,1\nr1,standard-8,5");
        _files.Write("fleet/latency.csv", "from,to,ms\nr0,r1,10");
        _fleet = _files.PathOf("fleet");
    }

    public void Dispose() => _files.Dispose();

    [Fact]
    public async Task A_folders_tables_are_picked_up()
    {
        var plan = await PlanAsync(_fleet);

        Assert.Equal((11, 6), (plan.Cost.Before, plan.Cost.After));
        Assert.Equal(new("eu", "dear", 5, PriceSource.File), Assert.Single(plan.Release));
    }

    [Fact]
    public async Task Flags_replace_a_folders_tables()
    {
        var plan = await PlanAsync(_fleet, "--prices", _files.Write("p.csv", PriceHeader + "*,*,2"), "--latency", _files.Write("l.csv", "from,to,ms\nr0,r1,90"));

        Assert.Equal((6, 6), (plan.Cost.Before, plan.Cost.After));
    }

    [Fact]
    public async Task Each_folder_has_its_own_prices()
    {
        _files.Write("second/us.json", File.ReadAllBytes(_files.PathOf("fleet/eu.json")));
        _files.Write("second/prices.csv", PriceHeader + "*,*,100");

        Assert.Equal(311, (await PlanAsync(_fleet, _files.PathOf("second"))).Cost.Before);
    }

    [Theory]
    [InlineData("--disruption-cost", "2.4", 1)]
    [InlineData("--disruption-cost", "2.6", 0)]
    [InlineData("--headroom", "75%", 1)]
    [InlineData("--headroom", "75.5", 0)]
    [InlineData("--max-moves", "0", 0)]
    [InlineData("--max-slots", "0", 0)]
    public async Task A_flag_reaches_the_solver_in_any_locale(string flag, string value, int released)
    {
        Locale.UseDecimalComma();
        Assert.Equal(released, (await PlanAsync(_fleet, flag, value)).Release.Count);
    }

    [Theory]
    [InlineData("--disruption-cost", "0,5", "--disruption-cost is \"0,5\"; expected a number such as 0.05")]
    [InlineData("--disruption-cost", "NaN", "--disruption-cost must be a number from 0 to 1e9")]
    [InlineData("--time-limit", "soon", "--time-limit is \"soon\"; expected a duration")]
    [InlineData("--time-limit", "0s", "--time-limit must be above 0")]
    [InlineData("--max-moves", "-1", "--max-moves must be 0 or more")]
    [InlineData("--solver", "1", "--solver is \"1\"; expected auto, ilp or heuristic")]
    [InlineData("--prices", "nowhere.csv", "nowhere.csv: there is no such file")]
    [InlineData("--context", "eu", "give either dumps or")]
    [InlineData("-o", "xml", "xml")]
    [InlineData("--max-move", "3", "--max-move is not an option of restow plan")]
    public async Task A_bad_flag_is_refused_by_name(string flag, string value, string expected)
    {
        var (exitCode, output, error) = await RestowCli.RunAsync("plan", _fleet, flag, value);

        Assert.Equal((2, ""), (exitCode, output));
        Assert.Contains(expected, error);
    }

    [Fact]
    public async Task The_table_is_the_default() => Assert.StartsWith("Release 1 node with 1 move in 1 slot, and save 3,650.00 a month", await RunAsync(_fleet));

    [Fact]
    public async Task Each_point_of_the_frontier_is_reached_by_its_disruption_cost()
    {
        var points = JsonElement.Parse(await RunAsync(_fleet, "--frontier", "-o", "json")).GetProperty("frontier").EnumerateArray().ToList();

        Assert.Contains(points, point => point.GetProperty("saving").GetDouble() == 5);
        foreach (var point in points)
        {
            var plan = await PlanAsync(_fleet, "--disruption-cost", point.GetProperty("disruptionCost").GetRawText());
            Assert.Equal(point.GetProperty("saving").GetDouble(), plan.Cost.Before - plan.Cost.After);
        }

        Assert.Contains("3,650.00", await RunAsync(_fleet, "--frontier"));
    }

    [Fact]
    public async Task A_bad_dump_gets_exit_2_and_one_line_with_no_control_characters()
    {
        var path = _files.Write("bad.json", Json.Text("{'kind':'Node','metadata':{'name':'\\u001b[2J'},'status':7}"));

        Assert.Equal((2, "", $"restow: {path}, line 1: Node \\u001b[2J: status is 7; expected an object{Environment.NewLine}"), await RestowCli.RunAsync("plan", path));
    }

    private static Task<Plan> PlanAsync(params string[] arguments) => RestowCli.JsonAsync<Plan>(["plan", .. arguments]);

    private static Task<string> RunAsync(params string[] arguments) => RestowCli.OutputAsync(["plan", .. arguments]);
}
