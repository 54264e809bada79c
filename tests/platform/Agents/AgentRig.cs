using System.Collections.Concurrent;
using Microsoft.Extensions.Logging;
using Restow.Agent;
using Restow.Contracts.Messages;
using Restow.Contracts.Plans;
using Restow.Hosting.Bus;
using Restow.Planner;
using Restow.Planner.Fleet;
using Restow.Platform.Tests.Support;
using Restow.Testing;

namespace Restow.Platform.Tests.Agents;

/// <summary>A real agent with no bus: the test plays the executor, and a fleet view takes the inventory.</summary>
internal sealed class AgentRig : IMessageSender, IAsyncDisposable
{
    private readonly LoggerFactory _logs = new([new TestLog(TestContext.Current.TestOutputHelper)]);

    private AgentRig(AgentSettings settings) => Agent = new ClusterAgent(settings, this, TimeProvider.System, _logs);

    public ClusterAgent Agent { get; }

    public FleetView View { get; } = new(new PlannerSettings(), TimeProvider.System);

    public ConcurrentQueue<object> Sent { get; } = [];

    public static Task<AgentRig> StartAsync(TestCluster cluster, Func<AgentSettings, AgentSettings>? change = null)
    {
        var settings = TestPlatform.QuickAgent(cluster.Context, cluster.Kubeconfig) with { LeaseNamespace = cluster.Namespace };
        return StartAsync(change?.Invoke(settings) ?? settings);
    }

    public static async Task<AgentRig> StartAsync(AgentSettings settings)
    {
        var rig = new AgentRig(settings);
        await rig.Agent.StartAsync(CancellationToken.None);
        await Eventually.HoldsAsync(() => rig.View.Clusters() is [{ IsFresh: true }]);
        return rig;
    }

    public static MoveOrder Order(TestCluster cluster, string workload, string pod, string from, string to, int id = 0) =>
        new(id, new Move(cluster.Namespace, pod, workload, new NodeRef(cluster.Context, from), new NodeRef(cluster.Context, to)), $"{workload}-replacement-{id}");

    /// <summary>Asks again and again until the step has a final answer.</summary>
    public async Task<StepReport> AskAsync(StepCommand command)
    {
        var earlier = Sent.Count;
        StepReport? Answer() => Sent.Skip(earlier).OfType<StepReport>()
            .FirstOrDefault(report => report.PlanId == command.PlanId && report.Step == command.Step && report.Status is StepStatus.Done or StepStatus.Failed);

        await Eventually.HoldsAsync(() =>
        {
            Agent.Steps.Take(command);
            return Answer() is not null;
        });
        return Answer()!;
    }

    public Task SendAsync(string queue, object message, CancellationToken cancellation) => PublishAsync(message, cancellation);

    public Task PublishAsync(object message, CancellationToken cancellation)
    {
        if (message is InventoryChunk chunk)
        {
            View.Take(chunk);
        }
        else if (message is InventoryDelta delta)
        {
            View.Take(delta);
        }

        Sent.Enqueue(message);
        return Task.CompletedTask;
    }

    public async ValueTask DisposeAsync()
    {
        await Agent.StopAsync(CancellationToken.None);
        Agent.Dispose();
        _logs.Dispose();
    }
}

/// <summary>The commands of one plan, numbered as the executor numbers them.</summary>
internal sealed class PlanScript
{
    private int _step;

    public Guid Id { get; } = Guid.NewGuid();

    public StepCommand OnNodes(StepKind kind, params string[] nodes) => OnMoves(kind) with { Nodes = nodes };

    public StepCommand OnMoves(StepKind kind, params MoveOrder[] moves) =>
        new(Id, ++_step, kind) { Moves = moves, ReadyTimeout = TimeSpan.FromSeconds(60), ConfirmedUntil = DateTimeOffset.MaxValue };
}
