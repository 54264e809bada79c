using Restow.Contracts.Plans;
using Restow.Planning.Tests.Support;
using Restow.Simulator;

namespace Restow.Planning.Tests.Commands;

public sealed class RunLimitTests : IDisposable
{
    private readonly Scratch _files = new();
    private readonly string _dump;

    public RunLimitTests()
    {
        var cluster = new ClusterBuilder("eu");
        cluster.Node("cheap", price: 1);
        cluster.Node("dear", price: 5);
        cluster.Pod("anchor", "cheap");
        cluster.Deployment("web", ["dear"]);
        _dump = _files.Write("eu.json", cluster.ToJson());
    }

    public void Dispose() => _files.Dispose();

    [Theory]
    [InlineData("--seed 0", "up to 11 moves in all.", "After 3 failed moves, no more start.")]
    [InlineData("--max-moves 1 --max-failures 1", "up to 1 move in all.", "After 1 failed move, no more start.")]
    [InlineData("--no-repair --max-failures 0", "Repair is off", "The first failed move stops the run")]
    public async Task The_table_and_the_report_give_the_limits_on_moves_and_failures(string flags, string repair, string failures)
    {
        foreach (var format in (string[])["table", "html"])
        {
            var written = await RestowCli.OutputAsync(["plan", _dump, "-o", format, .. flags.Split(' ')]);

            Assert.Contains(repair, written);
            Assert.Contains(failures, written);
        }
    }

    [Fact]
    public async Task A_plan_with_repair_off_has_no_limit_on_moves()
    {
        Assert.Equal(11, (await RestowCli.JsonAsync<Plan>("plan", _dump)).MoveLimit);
        Assert.Null((await RestowCli.JsonAsync<Plan>("plan", _dump, "--no-repair")).MoveLimit);
    }

    [Fact]
    public async Task A_plan_with_nothing_to_do_says_nothing_of_a_run() =>
        Assert.DoesNotContain("Repair", await RestowCli.OutputAsync("plan", _dump, "--max-moves", "0"));

    [Theory]
    [InlineData("plan", "-1", "--max-failures must be 0 or more")]
    [InlineData("plan", "10%", "--max-failures is \"10%\"; expected a whole number")]
    [InlineData("demo", "-1", "--max-failures must be 0 or more")]
    public async Task A_bad_failure_limit_is_bad_usage(string command, string value, string cause)
    {
        var (exitCode, _, error) = await RestowCli.RunAsync(command, "--max-failures", value);

        Assert.Equal(2, exitCode);
        Assert.Contains(cause, error);
    }
}
