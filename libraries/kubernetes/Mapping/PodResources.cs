using Restow.Contracts.Facts;

namespace Restow.Kubernetes.Mapping;

/// <summary>
/// What a whole pod reserves, by the rules of Kubernetes' <c>PodRequests</c> and <c>PodLimits</c>. A template has not
/// been through the API server's defaulting, so that is applied here too.
/// </summary>
internal sealed record PodResources(Amounts Requests, Amounts Limits, bool IsBestEffort)
{
    /// <param name="status">Absent for a template.</param>
    public static PodResources Of(Field spec, Field status)
    {
        var infeasible = IsResizeInfeasible(status);
        var (requests, limits) = (new Total(), new Total());
        foreach (var container in spec["initContainers"u8].Items())
        {
            var sidecar = IsSidecar(container);
            var own = OfContainer(container, sidecar ? status["initContainerStatuses"u8] : default, infeasible);
            requests.Start(own.Requests, keepsRunning: sidecar);
            limits.Start(own.Limits, keepsRunning: sidecar);
        }

        foreach (var container in spec["containers"u8].Items())
        {
            var own = OfContainer(container, status["containerStatuses"u8], infeasible);
            requests.Start(own.Requests, keepsRunning: true);
            limits.Start(own.Limits, keepsRunning: true);
        }

        return ForWholePod(requests.Peak(), limits.Peak(), spec, status, infeasible);
    }

    public static bool IsSidecar(Field initContainer) => initContainer["restartPolicy"u8].Text() == "Always";

    private static PodResources ForWholePod(Amounts requests, Amounts limits, Field spec, Field status, bool infeasible)
    {
        if (spec["resources"u8] is { Exists: true } podLevel)
        {
            var (podRequests, podLimits) = (Amounts.Of(podLevel["requests"u8]), Amounts.Of(podLevel["limits"u8]));

            // A pod-level limit stands in for a request only where no container makes one. Huge pages are never overcommitted.
            foreach (var (name, limit) in podLimits.Where(entry => IsPodLevel(entry.Key)))
            {
                limits[name] = limit;
                if (!requests.ContainsKey(name) || IsHugePages(name))
                {
                    podRequests.TryAdd(name, limit);
                }
            }

            var resized = Resized(podRequests, status["resources"u8]["requests"u8], status["allocatedResources"u8], infeasible);
            foreach (var name in podRequests.Keys.Where(IsPodLevel))
            {
                requests[name] = resized.GetValueOrDefault(name, podRequests[name]);
            }
        }

        var isBestEffort = !HasCompute(requests) && !HasCompute(limits);
        foreach (var (name, overhead) in Amounts.Of(spec["overhead"u8]))
        {
            requests[name] = requests.GetValueOrDefault(name) + overhead;
            if (limits.GetValueOrDefault(name) > 0)
            {
                limits[name] += overhead;
            }
        }

        requests[ResourceNames.Pods] = 1000;
        return new(requests, limits, isBestEffort);
    }

    private static (Amounts Requests, Amounts Limits) OfContainer(Field container, Field statuses, bool infeasible)
    {
        var resources = container["resources"u8];
        var limits = Amounts.Of(resources["limits"u8]);
        var requests = Amounts.Of(resources["requests"u8]).OrElse(limits);
        if (statuses.Count == 0)
        {
            return (requests, limits);
        }

        var name = container["name"u8].Text();
        var status = statuses.Items().FirstOrDefault(candidate => candidate["name"u8].Text() == name);
        var actual = status["resources"u8];
        return (Resized(requests, actual["requests"u8], status["allocatedResources"u8], infeasible), Resized(limits, actual["limits"u8], default, infeasible));
    }

    /// <summary>During a resize in place the largest of wanted, allocated and actual counts, unless the node has refused it for good.</summary>
    private static Amounts Resized(Amounts wanted, Field actual, Field allocated, bool infeasible)
    {
        var held = Amounts.Of(actual).AtLeast(Amounts.Of(allocated));
        return infeasible ? held.OrElse(wanted) : held.AtLeast(wanted);
    }

    // Kubernetes 1.33 moved this from a status field to a condition.
    private static bool IsResizeInfeasible(Field status) =>
        status["resize"u8].Text() == "Infeasible" || Conditions.Find(status, "PodResizePending")["reason"u8].Text() == "Infeasible";

    private static bool HasCompute(Amounts amounts) => amounts.GetValueOrDefault(ResourceNames.Cpu) > 0 || amounts.GetValueOrDefault(ResourceNames.Memory) > 0;

    private static bool IsPodLevel(string resource) => resource is ResourceNames.Cpu or ResourceNames.Memory || IsHugePages(resource);

    private static bool IsHugePages(string resource) => resource.StartsWith("hugepages-", StringComparison.Ordinal);

    /// <summary>The most that a pod's containers hold at once, given in the order in which they start.</summary>
    private sealed class Total
    {
        private readonly Amounts _running = [];
        private readonly Amounts _initPeak = [];

        public void Start(Amounts container, bool keepsRunning)
        {
            if (keepsRunning)
            {
                _running.Plus(container);
            }
            else
            {
                _initPeak.AtLeast(container.Plus(_running));
            }
        }

        public Amounts Peak() => _running.AtLeast(_initPeak);
    }
}
