using System.Net;
using Restow.Cli.Enrolling;
using Restow.Platform.Tests.Support;
using Restow.Simulator;
using Restow.Testing;

namespace Restow.Platform.Tests.Processes;

/// <summary>Gateway, planner, executor and an agent for each cluster as separate processes, on a simulated fleet.</summary>
internal sealed class ProcessFleet(SimulatedFleet fleet) : IAsyncDisposable
{
    /// <summary>Broker accounts span virtual hosts, so tests that run side by side must give them one password.</summary>
    public static readonly string AgentPassword = $"needs escaping:/@{ServerSource.NewPassword()}";

    private readonly TempFolder _folder = new();
    private readonly TestLog _log = new(TestContext.Current.TestOutputHelper);
    private readonly Dictionary<string, ServiceProcess> _processes = [];
    private readonly string _gateway = FreeAddress();

    public SimulatedFleet Fleet => fleet;

    public string PlannerAddress { get; } = FreeAddress();

    public string TraceEndpoint { get; init; } = "";

    /// <summary><c>gateway</c>, <c>planner</c>, <c>executor</c>, or a cluster's name for its agent.</summary>
    public ServiceProcess this[string name] => _processes[name];

    public async Task<ApiClient> StartAsync(string database, Uri broker, HttpClient rabbitApi)
    {
        var management = new Uri(rabbitApi.BaseAddress!, "..");
        fleet.WriteKubeconfig(_folder["kubeconfig"]);
        Add("gateway", "Restow.Gateway", new() { ["URLS"] = _gateway, ["PLANNER_URL"] = PlannerAddress });
        Add("planner", "Restow.Planner", new() { ["URLS"] = PlannerAddress, ["DATABASE"] = database, ["BROKER"] = $"{broker}", ["ADMIN_TOKEN"] = TestPlatform.AdminToken, ["PLANNER__HEARTBEAT"] = "00:00:01", ["PLANNER__DEFAULTPOLICY"] = "false" });
        Add("executor", "Restow.Executor", new() { ["DATABASE"] = database, ["BROKER"] = $"{broker}", ["EXECUTOR__SETTLE"] = "00:00:00.2", ["EXECUTOR__ASKINTERVAL"] = "00:00:01" });
        foreach (var name in fleet.Clusters.Select(cluster => cluster.Name))
        {
            Add(name, "Restow.Agent", new()
            {
                ["BROKER"] = await Enrolments.OneAtATimeAsync(
                    () => EnrolCommand.EnrolAsync(name, $"{broker}", management, AgentPassword, TestPlatform.Cancellation)),
                ["AGENT__CLUSTER"] = name,
                ["AGENT__CONTEXT"] = name,
                ["AGENT__KUBECONFIG"] = _folder["kubeconfig"],
                ["AGENT__ALLOWMOVES"] = "true",
                ["AGENT__HEARTBEAT"] = "00:00:01",
                ["AGENT__LEASEDURATION"] = "00:00:06",
            });
        }

        var admin = new ApiClient(_gateway, TestPlatform.AdminToken);
        await Eventually.HoldsAsync(async () => await admin.GetAsync("/readyz").ContinueWith(answer => answer.Exception is null && answer.Result.Status == HttpStatusCode.OK, TaskScheduler.Default));
        await admin.UntilAsync("fleet", view => view["clusters"]!.AsArray().Count(cluster => (bool)cluster!["fresh"]!) == fleet.Clusters.Count);
        return admin;
    }

    public async ValueTask DisposeAsync()
    {
        await Task.WhenAll(_processes.Values.Select(process => process.DisposeAsync().AsTask()));
        await fleet.DisposeAsync();
        _folder.Dispose();
    }

    private static string FreeAddress() => $"http://127.0.0.1:{ServerSource.FreePort()}";

    private void Add(string name, string assembly, Dictionary<string, string> settings)
    {
        settings.TryAdd("URLS", "http://127.0.0.1:0");
        settings["OTLP_ENDPOINT"] = TraceEndpoint;
        _processes[name] = new ServiceProcess(assembly, settings, _log).Start();
    }
}
