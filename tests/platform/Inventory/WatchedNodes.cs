using Restow.Agent.Api;
using Restow.Agent.Inventory;
using Restow.Kubernetes.Objects;
using Restow.Platform.Tests.Support;
using Restow.Simulator;

namespace Restow.Platform.Tests.Inventory;

/// <summary>One watcher by itself, on the nodes of the cluster <c>eu</c>.</summary>
internal sealed class WatchedNodes : IAsyncDisposable
{
    private readonly CancellationTokenSource _stop = new();
    private readonly ClusterApi _api;
    private readonly Task _running;

    public WatchedNodes(SimulatedFleet fleet, TempFolder folder, TimeSpan silence)
    {
        fleet.WriteKubeconfig(folder["kubeconfig"]);
        var settings = TestPlatform.QuickAgent("eu", folder["kubeconfig"]) with { WatchSilence = silence };
        var (time, nodes) = (TimeProvider.System, ResourceKinds.All.Single(kind => kind.Kind == "Node"));
        _api = new ClusterApi(KubeConfig.Load(settings.Kubeconfig, settings.Context), settings.RetryDelay, time);
        Watcher = new KindWatcher(nodes, _api, new ClusterCache(time), settings, time, Log);
        _running = Watcher.RunAsync(_stop.Token);
    }

    public KindWatcher Watcher { get; }

    public TestLog Log { get; } = new(TestContext.Current.TestOutputHelper);

    public async ValueTask DisposeAsync()
    {
        await _stop.CancelAsync();
        await _running.ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);
        _api.Dispose();
        _stop.Dispose();
    }
}
