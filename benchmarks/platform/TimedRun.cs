using System.Diagnostics;
using Restow.Agent;
using Restow.Cli.Embedded;
using Restow.Contracts.Api;
using Restow.Contracts.Plans;
using Restow.Executor;
using Restow.Planner.Plans;
using Restow.Platform.Tests.Support;
using Restow.Simulator;

namespace Restow.Platform.Benchmarks;

/// <summary>One plan, carried out by the real services on a simulated cluster in this process.</summary>
/// <param name="Processor">From the approval to the end, the simulator's included.</param>
internal sealed record TimedRun(PlanResource Plan, TimeSpan Processor, long AllocatedBytes, int Dips)
{
    private static readonly TimeSpan Poll = TimeSpan.FromMilliseconds(250);

    public TimeSpan Elapsed => Plan.Run!.EndedAt!.Value - Plan.Run.StartedAt!.Value;

    public int Moved => Plan.Run!.Moves.Count(move => move.State == MoveState.Moved);

    public static async Task<TimedRun> OfAsync(ClusterBuilder cluster, SimulatorOptions simulator, ExecutorSettings executor, PlanningOptions options, string? latencyFile = null)
    {
        using var folder = new TempFolder();
        await using var fleet = await SimulatedFleet.StartAsync([cluster], simulator);
        fleet.WriteKubeconfig(folder["kubeconfig"]);
        var agent = new AgentSettings { Cluster = cluster.Name, Context = cluster.Name, Kubeconfig = folder["kubeconfig"], AllowMoves = true };
        await using var platform = await EmbeddedPlatform.StartAsync(
            new PlatformOptions(folder["data"], [agent]) { Executor = executor, Planner = new() { LatencyFile = latencyFile } }, CancellationToken.None);
        var id = (await platform.Plans.RequestAsync(options, "benchmark", CancellationToken.None)).Id;
        await WhileAsync(platform.Plans, id, PlanState.Solving);

        var (processor, allocated) = (Process.GetCurrentProcess().TotalProcessorTime, GC.GetTotalAllocatedBytes());
        await platform.Plans.ActAsync(id, PlanAction.Approve, "benchmark", comment: null, CancellationToken.None);
        await WhileAsync(platform.Plans, id, PlanState.Approved, PlanState.Running);
        return new TimedRun(
            (await platform.Plans.FindAsync(id, CancellationToken.None))!,
            Process.GetCurrentProcess().TotalProcessorTime - processor,
            GC.GetTotalAllocatedBytes() - allocated,
            fleet.Dips.Count);
    }

    private static async Task WhileAsync(PlanDesk desk, Guid id, params List<PlanState> states)
    {
        while (states.Contains((await desk.FindAsync(id, PlanView.Summary, CancellationToken.None))!.State))
        {
            await Task.Delay(Poll);
        }
    }
}
