using Restow.Contracts.Messages;
using Restow.Platform.Tests.Support;
using Restow.Simulator.Objects;

namespace Restow.Platform.Tests.Runs;

/// <summary>A replacement in one cluster may be all that is left of a workload whose old pod has died in another.</summary>
public sealed class UndoAcrossClustersTests
{
    private static readonly TestSetup Impatient = new() { Agent = agent => agent with { SiblingTimeout = TimeSpan.FromMilliseconds(300) } };

    [Fact]
    public async Task An_old_pod_that_dies_while_another_is_rescued_keeps_its_replacement_too()
    {
        await using var platform = await TestPlatform.StartAsync(Fleets.LatencyPair(), Impatient);
        platform.Bus.Before(message => message is StepCommand { Kind: StepKind.Prepare }, () => Break(platform, "web"));
        platform.Bus.Before(message => message is StepCommand { Kind: StepKind.Commit }, () => Break(platform, "cache"));

        await AssertKeptAsync(platform, "cache web");
    }

    [Theory]
    [InlineData(true, "cache")]
    [InlineData(false, "")]
    public async Task An_old_pod_that_dies_after_it_was_first_inspected_keeps_its_replacement(bool dies, string kept)
    {
        await using var platform = await TestPlatform.StartAsync(Fleets.LatencyPair(), Impatient);
        bool IsInspection(int step) => platform.Bus.Sent.OfType<StepCommand>().Any(command => command.Kind == StepKind.Inspect && command.Step == step);
        platform.Bus.Before(message => message is StepCommand { Kind: StepKind.Prepare }, () => Assert.True(platform.Fleet["eu"].Faults.Patch(Kinds.Deployment, "default", "web", """{"spec":{"paused":true}}""")));
        platform.Bus.Before(message => dies && message is StepReport { Status: StepStatus.Done } report && IsInspection(report.Step), () => Break(platform, "cache"));

        await AssertKeptAsync(platform, kept);
    }

    private static void Break(TestPlatform platform, string workload) =>
        Assert.True(platform.Fleet["us"].Faults.SetReady("default", platform.Fleet["us"].PodsOf(workload).Single().Name, ready: false));

    private static async Task AssertKeptAsync(TestPlatform platform, string kept)
    {
        var totals = platform.Fleet.ReplicaTotals();

        var plan = await platform.RunAsync();

        await platform.Fleet.AssertCleanAsync([.. plan.Releases.Select(release => $"{release.Cluster}/{release.Node}")]);
        Assert.Equal(kept, string.Join(' ', ((string[])["cache", "web"]).Where(workload => platform.Fleet["eu"].PodsOf(workload).Any(pod => pod.Serving))));
        Assert.Empty(platform.Fleet.Dips);
        Assert.Equal(totals, platform.Fleet.ReplicaTotals());
    }
}
