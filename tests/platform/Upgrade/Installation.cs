using System.Text.Json.Nodes;
using Restow.Platform.Tests.Support;
using Restow.Simulator;
using Restow.Testing;

namespace Restow.Platform.Tests.Upgrade;

public enum DatabaseKind
{
    Sqlite,
    Postgres,
}

/// <summary>
/// A simulated fleet, a database and a broker, on which each service may be of either release: the previous one as a
/// process of its own, or this one in the test's process. The hub is the planner and the executor.
/// </summary>
internal sealed class Installation : IAsyncDisposable
{
    // Slower than in TestPlatform: several processes that start cold would fall behind its repeats.
    private static readonly TimeSpan Heartbeat = TimeSpan.FromSeconds(1.5);
    private static readonly TimeSpan AskInterval = TimeSpan.FromSeconds(2);

    private static readonly string[] QuickSettings =
    [
        $"ADMIN_TOKEN={TestPlatform.AdminToken}",
        $"AGENT__HEARTBEAT={Heartbeat}",
        $"PLANNER__HEARTBEAT={Heartbeat}",
        "PLANNER__DEFAULTPOLICY=false",
        "EXECUTOR__SETTLE=00:00:00",
        $"EXECUTOR__ASKINTERVAL={AskInterval}",
        "GATEWAY__REQUESTSPERSECOND=100000",
    ];

    private readonly TempFolder _folder = new();
    private readonly TestLog _log = new(TestContext.Current.TestOutputHelper);
    private readonly List<Supervisor> _oldHub = [];
    private readonly List<Supervisor> _oldAgents = [];
    private readonly HashSet<string> _clustersWithOldAgent = [];
    private readonly string? _postgres;
    private Uri? _broker;
    private TestPlatform? _newHub;
    private ApiClient? _admin;

    private Installation(SimulatedFleet fleet, string? postgres)
    {
        (Fleet, _postgres) = (fleet, postgres);
        fleet.WriteKubeconfig(Kubeconfig);
        ReplicasAtStart = fleet.ReplicaTotals();
    }

    public SimulatedFleet Fleet { get; }

    public IReadOnlyDictionary<string, int> ReplicasAtStart { get; }

    public string? AuditHeadBeforeUpgrade { get; private set; }

    /// <summary>Of the hub that was started last.</summary>
    public ApiClient Admin => _admin ?? throw new InvalidOperationException("No hub has been started.");

    private string Kubeconfig => _folder["kubeconfig"];

    private string DataFolder => _folder["data"];

    private IEnumerable<string> Clusters => Fleet.Clusters.Select(cluster => cluster.Name);

    public static async Task<Installation> CreateAsync(IEnumerable<ClusterBuilder> clusters, DatabaseKind database)
    {
        var postgres = database == DatabaseKind.Postgres ? await TestServers.NewDatabaseAsync() : null;
        return new Installation(await SimulatedFleet.StartAsync(clusters), postgres);
    }

    /// <summary>With every service of the previous release.</summary>
    public static async Task<Installation> StartOldAsync(IEnumerable<ClusterBuilder> clusters, DatabaseKind database)
    {
        var installation = await CreateAsync(clusters, database);
        try
        {
            await installation.StartOldServicesAsync();
            return installation;
        }
        catch
        {
            await installation.DisposeAsync();
            throw;
        }
    }

    public async Task StartOldAgentsAsync(IEnumerable<string> clusters)
    {
        _broker ??= await TestServers.NewVirtualHostAsync();
        foreach (var cluster in clusters)
        {
            string[] settings =
            [
                $"BROKER={await PreviousRelease.EnrolAsync(cluster, _broker)}",
                $"AGENT__CLUSTER={cluster}",
                $"AGENT__CONTEXT={cluster}",
                $"AGENT__KUBECONFIG={Kubeconfig}",
                "AGENT__ALLOWMOVES=true",
            ];
            _clustersWithOldAgent.Add(cluster);
            await StartAsync(_oldAgents, "Restow.Agent", ServerSource.FreePort(), settings);
        }
    }

    /// <summary>Kills the old hub and starts the new one. Agents that are processes of their own go on running.</summary>
    /// <param name="breakpoint">Released once the old hub is dead.</param>
    public async Task UpgradeAsync(Breakpoint? breakpoint = null)
    {
        AuditHeadBeforeUpgrade = (string)(await Admin.GetAsync("audit/verify")).Body["head"]!;
        await Task.WhenAll(_oldHub.Select(process => process.StopAsync("KILL")));
        breakpoint?.Dispose();
        await StartNewHubAsync();
    }

    /// <summary>With an agent of this release for each cluster that has no old one.</summary>
    public async Task StartNewHubAsync()
    {
        var agents = Clusters.Except(_clustersWithOldAgent)
            .Select(cluster => TestPlatform.QuickAgent(cluster, Kubeconfig));
        var setup = new TestSetup
        {
            ServesApi = true,
            DataFolder = DataFolder,
            Database = _postgres,
            Broker = _broker,
            Agent = settings => settings with { Heartbeat = Heartbeat },
            Planner = settings => settings with { Heartbeat = Heartbeat },
            Executor = settings => settings with { AskInterval = AskInterval },
        };
        _newHub = await TestPlatform.AttachAsync(agents, setup);
        await ConnectAsync(_newHub.Client());
    }

    public async ValueTask DisposeAsync()
    {
        _admin?.Dispose();
        foreach (var process in _oldHub.Concat(_oldAgents))
        {
            await process.DisposeAsync();
            _log.Write($"Output of an old process:\n{string.Join('\n', process.Output)}");
        }

        await (_newHub?.DisposeAsync() ?? ValueTask.CompletedTask);
        await Fleet.DisposeAsync();
        _folder.Dispose();
    }

    /// <summary>As it is deployed: <c>restow serve</c> on SQLite, and a process for each service on PostgreSQL.</summary>
    private async Task StartOldServicesAsync()
    {
        var port = ServerSource.FreePort();
        if (_postgres is null)
        {
            string[] flags = [$"--data={DataFolder}", $"--kubeconfig={Kubeconfig}", $"--urls={AddressOf(port)}"];
            await StartAsync(_oldHub, "restow", port, [], ["serve", "--all-contexts", "--allow-moves", .. flags]);
        }
        else
        {
            await StartOldAgentsAsync(Clusters);
            string[] settings = [$"DATABASE={_postgres}", $"BROKER={_broker}"];
            await Task.WhenAll(
                StartAsync(_oldHub, "Restow.Planner", port, settings),
                StartAsync(_oldHub, "Restow.Executor", ServerSource.FreePort(), settings));
        }

        await ConnectAsync(new ApiClient(AddressOf(port), TestPlatform.AdminToken));
    }

    private Task<JsonNode> ConnectAsync(ApiClient admin)
    {
        _admin?.Dispose();
        _admin = admin;
        return admin.UntilAsync("fleet", fleet =>
            fleet["clusters"]!.AsArray().Count(cluster => (bool)cluster!["fresh"]!) == Fleet.Clusters.Count);
    }

    private static Task StartAsync(
        List<Supervisor> group, string assembly, int port, string[] settings, params string[] arguments)
    {
        string[] all = [.. QuickSettings, $"URLS={AddressOf(port)}", .. settings];
        var process = new Supervisor(assembly, PreviousRelease.CommandLine(assembly, all, arguments), "KILL");
        group.Add(process);
        return process.StartAsync(() => ServerSource.AcceptsAsync(port));
    }

    private static string AddressOf(int port) => $"http://127.0.0.1:{port}";
}
