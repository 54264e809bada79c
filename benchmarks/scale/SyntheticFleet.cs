using System.Diagnostics;
using System.Text.Json;
using MassTransit;
using Microsoft.AspNetCore.Builder;
using Microsoft.AspNetCore.Hosting;
using Microsoft.Extensions.DependencyInjection;
using Microsoft.Extensions.Hosting;
using Microsoft.Extensions.Logging.Abstractions;
using Restow.Agent;
using Restow.Agent.Inventory;
using Restow.Contracts;
using Restow.Contracts.Facts;
using Restow.Contracts.Messages;
using Restow.Hosting;
using Restow.Hosting.Bus;
using Restow.Simulator;

namespace Restow.Scale;

/// <summary>The agents' real caches and reporters, fed by hand: fifty simulated API servers would take the cores that are being measured.</summary>
internal sealed class SyntheticFleet : IMessageSender, IAsyncDisposable
{
    public const int PodsInCluster = 3000;

    private readonly List<Inventory> _clusters;
    private readonly PodFact[] _pods;
    private readonly WebApplication _host;
    private int _largestMessage;
    private int _snapshots;

    public SyntheticFleet(int clusters, Uri broker)
    {
        var mapper = new Kubernetes.Mapping.FactMapper();
        var facts = Cluster("any", PodsInCluster).Objects().Select(item => mapper.Map(item.Kind, item.Item)!).ToList();
        _pods = [.. facts.OfType<PodFact>()];
        _clusters = [.. Enumerable.Range(0, clusters).Select(_ => new Inventory())];
        var builder = ServiceHost.CreateBuilder();
        builder.WebHost.UseUrls("http://127.0.0.1:0");
        builder.Services.AddAgentBus($"{broker}");
        foreach (var (number, inventory) in _clusters.Index())
        {
            facts.ForEach(fact => inventory.Cache.Set(fact.Key, fact));
            var reporter = new InventoryReporter(inventory, this, new AgentSettings { Cluster = $"cluster-{number}" }, TimeProvider.System, NullLogger.Instance);
            builder.Services.AddSingleton<IHostedService>(reporter).AddSingleton(new BusEndpoint(Queues.Agent($"cluster-{number}"), endpoint => endpoint.Handler<SnapshotRequest>(context =>
            {
                reporter.Take(context.Message);
                return Task.CompletedTask;
            })));
        }

        _host = builder.Build();
    }

    public int LargestMessageBytes => _largestMessage;

    public int Snapshots => _snapshots;

    /// <summary>Thirty pods to a node and ten to a Deployment, at 60% of the CPU.</summary>
    public static ClusterBuilder Cluster(string name, int pods)
    {
        var (cluster, random, nodes) = (new ClusterBuilder(name), new Random(1), pods / 30);
        for (var node = 0; node < nodes; node++)
        {
            cluster.Node($"ip-10-0-{node}.compute.internal", price: 0.4);
        }

        for (var first = 0; first < pods; first += 10)
        {
            var homes = Enumerable.Range(first, 10).Select(pod => $"ip-10-0-{pod % nodes}.compute.internal");
            cluster.Deployment($"service-{first}", [.. homes], new() { Namespace = $"team-{first / 100}", Cpu = random.Next(10, 23) / 100.0, MemoryMi = random.Next(128, 512) });
        }

        return cluster;
    }

    public Task StartAsync() => _host.StartAsync();

    /// <summary>Each event changes another pod than the last, so that none is merged away. Returns how many there were.</summary>
    public async Task<long> ChurnAsync(int eventsPerSecond, TimeSpan duration)
    {
        var (clock, events) = (Stopwatch.StartNew(), 0L);
        while (clock.Elapsed < duration)
        {
            await Task.Delay(10);
            for (; events < clock.Elapsed.TotalSeconds * eventsPerSecond; events++)
            {
                var pod = _pods[events / _clusters.Count % _pods.Length];
                _clusters[(int)(events % _clusters.Count)].Cache.Set(pod.Key, pod with { StartedAt = DateTimeOffset.UnixEpoch.AddSeconds(events) });
            }
        }

        return events;
    }

    public Task SendAsync(string queue, object message, CancellationToken cancellation) => throw new NotSupportedException("Inventory is only published.");

    public Task PublishAsync(object message, CancellationToken cancellation)
    {
        var bytes = JsonSerializer.SerializeToUtf8Bytes(message, RestowJson.Options).Length;
        lock (_clusters)
        {
            _largestMessage = Math.Max(_largestMessage, bytes);
            _snapshots += message is InventoryChunk { Index: 0 } ? 1 : 0;
        }

        return _host.Services.GetRequiredService<IMessageSender>().PublishAsync(message, cancellation);
    }

    public async ValueTask DisposeAsync()
    {
        await _host.StopAsync();
        await _host.DisposeAsync();
    }

    private sealed class Inventory : IClusterInventory
    {
        public ClusterCache Cache { get; } = new(TimeProvider.System);

        public bool IsCurrent => true;

        public Task RelistAsync() => Task.CompletedTask;
    }
}
