using Microsoft.Extensions.Diagnostics.HealthChecks;
using Microsoft.Extensions.Hosting;
using Microsoft.Extensions.Logging;
using Restow.Agent.Api;
using Restow.Agent.Inventory;
using Restow.Agent.Leases;
using Restow.Agent.Steps;
using Restow.Hosting.Bus;
using Restow.Tables;

namespace Restow.Agent;

/// <summary>Everything that serves one cluster. One process may hold several.</summary>
internal sealed class ClusterAgent : IHostedService, IHealthCheck, IDisposable
{
    private readonly HttpClient _http = new(new SocketsHttpHandler { AllowAutoRedirect = false, PooledConnectionLifetime = TimeSpan.FromMinutes(5) });
    private readonly ClusterApi _api;
    private readonly ClusterApi? _machines;
    private readonly ClusterInventory _inventory;
    private readonly List<BackgroundService> _workers;

    public ClusterAgent(AgentSettings settings, IMessageSender sender, TimeProvider time, ILoggerFactory logs)
    {
        var log = logs.CreateLogger($"Restow.Agent.{settings.Cluster}");
        _api = new ClusterApi(KubeConfig.Load(settings.Kubeconfig, settings.Context), settings.RetryDelay, time);
        _machines = settings.MachinesKubeconfig is { } path ? new ClusterApi(KubeConfig.Load(path, null), settings.RetryDelay, time) : null;
        _inventory = new ClusterInventory(_api, settings, time, log, _machines);
        var cluster = new LiveCluster(_api, _inventory, settings, _http, time) { MachinesApi = _machines ?? _api };
        var lease = new ClusterLease(_api, settings, time);
        Reporter = new InventoryReporter(_inventory, sender, settings, time, log);
        Steps = new StepRunner(cluster, lease, new Janitor(cluster, lease, log), sender, log);
        _workers = [_inventory, Reporter, Steps];
        if (settings.PricesFile is not null || settings.OpenCostUrl is not null)
        {
            _workers.Add(new PricePoller(new PriceWatcher(settings.PricesFile, settings.OpenCostUrl, _http), _inventory, settings, time, log));
        }
    }

    public InventoryReporter Reporter { get; }

    public StepRunner Steps { get; }

    public Task StartAsync(CancellationToken cancellationToken) => Task.WhenAll(_workers.Select(worker => worker.StartAsync(cancellationToken)));

    public Task StopAsync(CancellationToken cancellationToken) => Task.WhenAll(_workers.Select(worker => worker.StopAsync(cancellationToken)));

    public Task<HealthCheckResult> CheckHealthAsync(HealthCheckContext context, CancellationToken cancellationToken = default) =>
        Task.FromResult(_inventory.IsCurrent ? HealthCheckResult.Healthy() : HealthCheckResult.Unhealthy("The cluster is not being watched."));

    public void Dispose()
    {
        _workers.ForEach(worker => worker.Dispose());
        _api.Dispose();
        _machines?.Dispose();
        _http.Dispose();
    }
}
