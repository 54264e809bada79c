using Restow.Simulator;
using Restow.Simulator.Objects;

namespace Restow.Testing;

/// <summary>
/// Keeps a test's cluster busy through its API: Deployments scale and roll out, and short-lived pods come and go.
/// No Deployment goes below the replicas that it began with, so the churn causes no dip of its own.
/// </summary>
internal sealed class Churn(TestCluster cluster, IReadOnlyList<string> deployments, int seed)
{
    private const int JobsAtOnce = 2;

    private readonly Random _random = new(seed);
    private readonly HashSet<string> _scaledUp = [];
    private readonly Queue<string> _jobs = [];
    private int _events;

    /// <summary>The number of changes so far. The three kinds take turns.</summary>
    public int Events => Volatile.Read(ref _events);

    /// <summary>Makes a change in each interval until the work ends, and then removes the short-lived pods.</summary>
    public async Task<T> DuringAsync<T>(Task<T> work, TimeSpan interval)
    {
        using var pace = new PeriodicTimer(interval);
        while (!work.IsCompleted)
        {
            await StepAsync();
            await pace.WaitForNextTickAsync();
        }

        await EndJobsAsync(keep: 0);
        return await work;
    }

    public static bool IsSettled(KubeObject deployment) =>
        deployment.Status.Count("observedGeneration") == deployment.Generation
        && ((string[])["replicas", "updatedReplicas", "availableReplicas"])
            .All(count => deployment.Status.Count(count) == deployment.Replicas);

    private async Task StepAsync()
    {
        var change = (Events % 3) switch
        {
            0 => RollOutAsync(),
            1 => ScaleAsync(),
            _ => StartJobAsync(),
        };
        await change;
        Interlocked.Increment(ref _events);
    }

    private async Task RollOutAsync()
    {
        var deployment = await AnySettledAsync();
        await cluster.PatchAsync(Kinds.Deployment, deployment.Name, $$"""
            {"spec":{"strategy":{"rollingUpdate":{"maxUnavailable":0} },
                     "template":{"metadata":{"annotations":{"release":"{{Events}}"} } } } }
            """);
    }

    private async Task ScaleAsync()
    {
        var deployment = await AnySettledAsync();
        var replicas = deployment.Replicas + (_scaledUp.Contains(deployment.Name) ? -1 : 1);
        _scaledUp.SymmetricExceptWith([deployment.Name]);
        await cluster.PatchAsync(Kinds.Deployment, deployment.Name, $$"""{"spec":{"replicas":{{replicas}} } }""");
    }

    private async Task StartJobAsync()
    {
        var name = $"job-{Events}";
        var pod = new ClusterBuilder("scratch") { DefaultNamespace = cluster.Namespace }
            .Pod(name, node: null, new() { Cpu = 0.1 });
        cluster.KeepToOwnNodes(pod);
        (await cluster.Api.PostAsync(cluster.PathOf(Kinds.Pod), pod)).Succeeded();
        _jobs.Enqueue(name);
        await EndJobsAsync(keep: JobsAtOnce);
    }

    private async Task EndJobsAsync(int keep)
    {
        while (_jobs.Count > keep)
        {
            (await cluster.Api.DeleteAsync(cluster.PathOf(Kinds.Pod, _jobs.Dequeue()))).Succeeded();
        }
    }

    /// <summary>Kubernetes itself may cause a dip if a Deployment is scaled in mid-rollout.</summary>
    private async Task<KubeObject> AnySettledAsync()
    {
        KubeObject? found = null;
        await Eventually.HoldsAsync(async () =>
        {
            found = await cluster.GetAsync(Kinds.Deployment, deployments[_random.Next(deployments.Count)]);
            return IsSettled(found);
        }, "a Deployment has settled");
        return found!;
    }
}
