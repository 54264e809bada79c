using Microsoft.EntityFrameworkCore;
using Microsoft.Extensions.DependencyInjection;
using Microsoft.Extensions.Logging;
using Restow.Agent;
using Restow.Cli.Embedded;
using Restow.Contracts.Api;
using Restow.Contracts.Plans;
using Restow.Executor;
using Restow.Gateway;
using Restow.Planner;
using Restow.Planner.Access;
using Restow.Planner.Plans;
using Restow.Simulator;
using Restow.Store;
using Restow.Store.Audit;
using Restow.Store.Runs;
using Restow.Testing;

namespace Restow.Platform.Tests.Support;

public enum Backend
{
    /// <summary>SQLite and the in-memory transport.</summary>
    Embedded,

    /// <summary>PostgreSQL and RabbitMQ.</summary>
    Distributed,
}

/// <summary>What a test changes of the defaults, which are quick but leave room for a loaded machine.</summary>
internal sealed record TestSetup
{
    public Backend Backend { get; init; }

    public bool ServesApi { get; init; }

    /// <summary>For a test that stops its own PostgreSQL.</summary>
    public string? Database { get; init; }

    /// <summary>For a test that takes over the data of another process.</summary>
    public string? DataFolder { get; init; }

    /// <summary>For a test whose agents are processes of their own.</summary>
    public Uri? Broker { get; init; }

    /// <summary>Of the services, not of the simulated clusters.</summary>
    public TimeProvider Time { get; init; } = TimeProvider.System;

    public GatewaySettings Gateway { get; init; } = new() { RequestsPerSecond = 100_000 };

    public SimulatorOptions Simulator { get; init; } = new();

    public Func<AgentSettings, AgentSettings> Agent { get; init; } = settings => settings;

    public Func<ExecutorSettings, ExecutorSettings> Executor { get; init; } = settings => settings;

    public Func<PlannerSettings, PlannerSettings> Planner { get; init; } = settings => settings;
}

/// <summary>All the real services in this process, on a simulated fleet or on the test's own clusters.</summary>
internal sealed class TestPlatform : IAsyncDisposable
{
    public const string AdminToken = "admin-token-of-the-tests";

    private static readonly TimeSpan Heartbeat = TimeSpan.FromMilliseconds(600);
    private static readonly TimeSpan ObstacleTimeout = TimeSpan.FromSeconds(5);

    private readonly TempFolder _folder = new();
    private readonly SimulatedFleet? _fleet;
    private PlatformOptions _options = null!;
    private EmbeddedPlatform? _running;
    private int _asked;

    private TestPlatform(SimulatedFleet? fleet) => _fleet = fleet;

    public static CancellationToken Cancellation => TestContext.Current.CancellationToken;

    public SimulatedFleet Fleet => _fleet ?? throw new InvalidOperationException("The test has its own clusters.");

    public TestBus Bus { get; } = new();

    public TestLog Log { get; } = new(TestContext.Current.TestOutputHelper);

    public EmbeddedPlatform Services => _running ?? throw new InvalidOperationException("The platform is stopped.");

    public Database Database => Services.Services.GetRequiredService<Database>();

    public static AgentSettings QuickAgent(string cluster, string kubeconfig) => new()
    {
        Cluster = cluster,
        Context = cluster,
        Kubeconfig = kubeconfig,
        AllowMoves = true,
        Heartbeat = Heartbeat,
        RetryDelay = TimeSpan.FromMilliseconds(10),
    };

    public static Task<TestPlatform> StartAsync(ClusterBuilder cluster, TestSetup? setup = null) => StartAsync([cluster], setup);

    public static async Task<TestPlatform> StartAsync(IEnumerable<ClusterBuilder> clusters, TestSetup? setup = null)
    {
        setup ??= new();
        var platform = new TestPlatform(await SimulatedFleet.StartAsync(clusters, setup.Simulator));
        var kubeconfig = platform._folder["kubeconfig"];
        platform.Fleet.WriteKubeconfig(kubeconfig);
        var agents = platform.Fleet.Clusters.Select(cluster => QuickAgent(cluster.Name, kubeconfig));
        return await StartAsync(platform, agents, setup);
    }

    /// <summary>On clusters that the test has started, and stops, itself.</summary>
    public static Task<TestPlatform> AttachAsync(IEnumerable<AgentSettings> agents, TestSetup? setup = null) =>
        StartAsync(new TestPlatform(fleet: null), agents, setup ?? new());

    private static async Task<TestPlatform> StartAsync(TestPlatform platform, IEnumerable<AgentSettings> agents, TestSetup setup)
    {
        var broker = setup.Broker ?? (setup.Backend == Backend.Distributed ? await TestServers.NewVirtualHostAsync() : null);
        platform._options = new PlatformOptions(setup.DataFolder ?? platform._folder["data"], [.. agents.Select(setup.Agent)])
        {
            Planner = setup.Planner(new PlannerSettings { Heartbeat = Heartbeat, CheckInterval = Heartbeat / 2, DefaultPolicy = false, ObstacleTimeout = ObstacleTimeout }),
            Executor = setup.Executor(new ExecutorSettings { Settle = TimeSpan.Zero, AskInterval = TimeSpan.FromMilliseconds(300) }),
            Api = setup.ServesApi ? new ApiOptions(EmbeddedPlatform.AnyLoopbackPort, new AdminToken(AdminToken, TextWriter.Null)) { Gateway = setup.Gateway } : null,
            Database = setup.Database ?? (setup.Backend == Backend.Distributed ? await TestServers.NewDatabaseAsync() : null),
            Broker = broker?.ToString(),
            Customize = builder =>
            {
                builder.Logging.AddProvider(platform.Log).AddFilter("MassTransit", LogLevel.Warning).AddFilter("Microsoft.Hosting", LogLevel.Warning);
                builder.Services.AddSingleton(setup.Time);
                platform.Bus.Install(builder.Services);
            },
        };
        await platform.ResumeAsync();
        return platform;
    }

    public async Task StopAsync()
    {
        if (Interlocked.Exchange(ref _running, null) is { } running)
        {
            await running.DisposeAsync();
        }
    }

    /// <summary>Starts the services again, on the same database and fleet.</summary>
    public async Task ResumeAsync() => _running = await EmbeddedPlatform.StartAsync(_options, Cancellation);

    public ApiClient Client(string? token = AdminToken) => new(Services.Address, token);

    /// <summary>Each plan has a requester of its own, so that none supersedes another.</summary>
    public async Task<PlanResource> ProposeAsync(PlanningOptions? options = null) =>
        await UntilAsync(await Services.Plans.RequestAsync(options ?? new(), ++_asked == 1 ? "asker" : $"asker-{_asked}", Cancellation), plan => plan.State != PlanState.Solving);

    public async Task<PlanResource> ActAsync(PlanResource plan, PlanAction action)
    {
        var result = await Services.Plans.ActAsync(plan.Id, action, "approver", comment: null, Cancellation);
        Assert.True(result!.Taken, $"Cannot {action} a plan that is {result.Plan.State}. {result.Plan.Reason}");
        return result.Plan;
    }

    public async Task<PlanResource> StartRunAsync() => await ActAsync(await ProposeAsync(), PlanAction.Approve);

    public async Task<PlanResource> RunAsync(PlanResource? proposed = null) => await EndOfAsync(await ActAsync(proposed ?? await ProposeAsync(), PlanAction.Approve));

    public Task<PlanResource> EndOfAsync(PlanResource plan) => UntilAsync(plan, latest => latest.State is not (PlanState.Approved or PlanState.Running));

    public async Task<PlanResource> UntilAsync(PlanResource plan, Func<PlanResource, bool> condition)
    {
        try
        {
            await Eventually.HoldsAsync(async () => condition(plan = (await Services.Plans.FindAsync(plan.Id, Cancellation))!));
            return plan;
        }
        catch (TimeoutException late)
        {
            throw new TimeoutException($"The plan stays {plan.State}, {plan.Run?.Phase}. {plan.Reason} {plan.Run?.Obstacle}", late);
        }
    }

    public Task SetStopSwitchAsync(bool stopped) =>
        Database.WriteAsync(change => change.Db.StopSwitch.AddAsync(new StopSwitch(stopped, "on-call", change.Now, null)).AsTask(), Cancellation);

    public Task<List<AuditEntry>> AuditAsync(PlanResource plan) =>
        Database.ReadAsync(db => db.Audit.Where(entry => entry.PlanId == plan.Id).OrderBy(entry => entry.Sequence).ToListAsync(Cancellation));

    public async ValueTask DisposeAsync()
    {
        using (_folder)
        {
            await StopAsync();
            await (_fleet?.DisposeAsync() ?? ValueTask.CompletedTask);
        }
    }
}
