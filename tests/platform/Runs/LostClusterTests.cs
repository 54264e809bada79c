using System.Net;
using Restow.Contracts.Api;
using Restow.Contracts.Messages;
using Restow.Platform.Tests.Support;
using Restow.Simulator;
using Restow.Simulator.Objects;

namespace Restow.Platform.Tests.Runs;

public sealed class LostClusterTests
{
    [Theory]
    [InlineData("us", StepKind.Prepare)]
    [InlineData("us", StepKind.Retire)]
    [InlineData("eu", StepKind.Commit)]
    [InlineData("eu", StepKind.Confirm)]
    public async Task An_admin_ends_a_run_whose_cluster_is_lost_and_the_other_cluster_keeps_the_pods(string lost, StepKind at)
    {
        await using var platform = await TestPlatform.StartAsync(Fleets.LatencyPair(), new() { ServesApi = true });
        var survivor = platform.Fleet[lost == "eu" ? "us" : "eu"];
        var loss = platform.Bus.Before(at, () => platform.Fleet[lost].Faults.BeforeRequest = _ => Task.FromResult<ApiFailure?>(ApiFailure.DroppedConnection));
        var plan = await platform.UntilAsync(await platform.StartRunAsync(), _ => loss.IsValueCreated);
        using var admin = platform.Client();

        await admin.PostAsync($"plans/{plan.Id}/abandon", $$"""{"cluster": "{{lost}}", "comment": "The region is gone."}""");
        plan = await platform.EndOfAsync(plan);

        Assert.Equal((PlanState.Failed, lost), (plan.State, Assert.Single(plan.LostClusters)));
        Assert.Contains(await platform.AuditAsync(plan), entry => (entry.Action, entry.Cluster, entry.Detail) == ("plan.abandoned", lost, "The region is gone."));
        await survivor.WhenIdleAsync(TestPlatform.Cancellation);
        Assert.All(["web", "cache"], workload => Assert.True(Assert.Single(survivor.PodsOf(workload)) is { Serving: true, Controller: not null }));
        Assert.DoesNotContain(platform.Fleet.Leftovers(), mark => mark.StartsWith($"{survivor.Name}:", StringComparison.Ordinal));
        Assert.DoesNotContain(survivor.Nodes, node => node.Unschedulable);
    }

    [Fact]
    public async Task Only_an_admin_may_abandon_and_only_a_cluster_of_a_running_plan()
    {
        await using var platform = await TestPlatform.StartAsync(Fleets.OneMove(), new() { ServesApi = true });
        using var admin = platform.Client();
        using var approver = await admin.WithRoleAsync("careful", "approver");
        platform.Bus.Lose(message => message is StepCommand { Kind: StepKind.Commit });
        var plan = await platform.UntilAsync(await platform.StartRunAsync(), plan => plan.Run?.Phase == "committing");
        async Task<HttpStatusCode> AskAsync(ApiClient caller, string body) => (await caller.PostAsync($"plans/{plan.Id}/abandon", body)).Status;

        Assert.Equal(HttpStatusCode.Forbidden, await AskAsync(approver, """{"cluster": "eu"}"""));
        Assert.Equal(HttpStatusCode.BadRequest, await AskAsync(admin, "{}"));
        Assert.Equal(HttpStatusCode.Conflict, await AskAsync(admin, """{"cluster": "us"}"""));
        platform.Bus.Heal();
        Assert.Equal(PlanState.Succeeded, (await platform.EndOfAsync(plan)).State);
        Assert.Equal(HttpStatusCode.Conflict, await AskAsync(admin, """{"cluster": "eu"}"""));
    }
}
