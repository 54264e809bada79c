using System.Text.Json.Nodes;
using Restow.Simulator;
using Restow.Simulator.Nodes;
using Restow.Simulator.Objects;

namespace Restow.Testing;

/// <summary>
/// Stands in for every kubelet of a real control plane, through its API: admits or rejects a bound pod by the
/// simulator's rules, turns it Ready, and stops it once it is deleted.
/// </summary>
internal sealed class SimulatedKubelets : IAsyncDisposable
{
    private static readonly TimeSpan StartDelay = TimeSpan.FromMilliseconds(200);
    private static readonly TimeSpan StopDelay = TimeSpan.FromMilliseconds(100);

    private readonly KubeApi _api;
    private readonly CancellationTokenSource _stop = new();
    private readonly Task _watching;

    // By uid. Only the watch loop touches them, so pods are admitted in the order in which they were bound.
    private readonly Dictionary<string, KubeObject> _admitted = [];
    private readonly HashSet<string> _ending = [];

    public SimulatedKubelets(KubeApi api)
    {
        _api = api;
        _watching = Task.Run(WatchAsync);
    }

    public async ValueTask DisposeAsync()
    {
        await _stop.CancelAsync();
        await _watching.ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);
        _api.Dispose();
        _stop.Dispose();
    }

    private async Task WatchAsync()
    {
        while (!_stop.IsCancellationRequested)
        {
            await ReportingFailureAsync(ListAndWatchAsync);
            await Task.Delay(StartDelay, _stop.Token);
        }
    }

    private async Task ListAndWatchAsync()
    {
        var list = (await _api.GetAsync(KubeApi.PathOf(Kinds.Pod))).Succeeded().Body;
        _admitted.Clear();
        _ending.Clear();

        // Running pods first, as they already hold their room.
        var pods = list.Items("items").Select(item => new KubeObject(Kinds.Pod, item));
        foreach (var pod in pods.OrderBy(pod => pod.Phase == "Pending"))
        {
            await SeeAsync(pod);
        }

        var since = $"resourceVersion={list.Text("metadata", "resourceVersion")}";
        await foreach (var change in await _api.WatchAsync(KubeApi.PathOf(Kinds.Pod), since, _stop.Token))
        {
            var pod = new KubeObject(Kinds.Pod, change.At("object"));
            if (change.Text("type") == "DELETED")
            {
                _admitted.Remove(pod.Uid);
                _ending.Remove(pod.Uid);
            }
            else
            {
                await SeeAsync(pod);
            }
        }
    }

    private async Task SeeAsync(KubeObject pod)
    {
        if (pod.NodeName is null || _ending.Contains(pod.Uid))
        {
            return;
        }

        if (pod.Finished)
        {
            _admitted.Remove(pod.Uid);
        }
        else if (pod.Phase == "Running")
        {
            _admitted[pod.Uid] = pod;
        }

        if (pod.Deleting)
        {
            _ending.Add(pod.Uid);
            Later(StopDelay, () => StopAsync(pod));
        }
        else if (pod.Phase == "Pending" && !_admitted.ContainsKey(pod.Uid))
        {
            await AdmitAsync(pod);
        }
    }

    private async Task AdmitAsync(KubeObject pod)
    {
        var reply = await _api.GetAsync(KubeApi.PathOf(Kinds.Node, name: pod.NodeName));
        if (reply.Code == 404)
        {
            return;
        }

        var node = reply.Item;
        var neighbours = _admitted.Values.Where(other => other.NodeName == node.Name).ToList();
        if (NodeFit.Refusal(pod, node, neighbours) is var (reason, message))
        {
            await ReportAsync(pod, item => PodStatus.Rejected(item, reason, message));
            return;
        }

        _admitted[pod.Uid] = pod;
        var turnsReady = node.Labels.GetValueOrDefault(Kubelets.NeverReadyLabel) != "true";
        Later(StartDelay, () => ReportAsync(pod, item => PodStatus.Running(item, turnsReady)));
    }

    /// <summary>Writes the first status of a pod, unless it has been deleted meanwhile.</summary>
    private async Task ReportAsync(KubeObject pod, Action<JsonObject> setStatus)
    {
        while (await _api.GetAsync(PathOf(pod)) is { Code: not 404, Item: { Active: true, Phase: "Pending" } current }
            && current.Uid == pod.Uid)
        {
            var edited = current.Edit();
            setStatus(edited);
            var reply = await _api.PutAsync($"{PathOf(pod)}/status", edited);
            if (!IsOvertaken(reply))
            {
                reply.Succeeded();
                return;
            }
        }
    }

    private async Task StopAsync(KubeObject pod)
    {
        // The uid spares a StatefulSet's successor, which has the same name.
        var options = $$$"""{"gracePeriodSeconds":0,"preconditions":{"uid":"{{{pod.Uid}}}"}}""";
        var reply = await _api.DeleteAsync(PathOf(pod), options);
        if (!IsOvertaken(reply))
        {
            reply.Succeeded();
        }
    }

    private void Later(TimeSpan delay, Func<Task> act) => _ = ReportingFailureAsync(async () =>
    {
        await Task.Delay(delay, _stop.Token);
        await act();
    });

    /// <summary>No test awaits the kubelets, so a failure would otherwise show only as a pod that never starts.</summary>
    private async Task ReportingFailureAsync(Func<Task> act)
    {
        try
        {
            await act();
        }
        catch (Exception failure) when (!_stop.IsCancellationRequested)
        {
            await Console.Error.WriteLineAsync($"A simulated kubelet failed: {failure}");
        }
    }

    private static bool IsOvertaken(ApiReply reply) => reply.Code is 404 or 409;

    private static string PathOf(KubeObject pod) => KubeApi.PathOf(Kinds.Pod, pod.Namespace, pod.Name);
}
