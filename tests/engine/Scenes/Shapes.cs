using Restow.Contracts.Facts;

namespace Restow.Engine.Tests.Scenes;

internal static class Shapes
{
    /// <param name="memory">In GiB.</param>
    public static PodShape Cpu(double cpu, int memory = 0) => new()
    {
        Requests = new Dictionary<string, long> { [ResourceNames.Cpu] = (long)Math.Round(cpu * 1000), [ResourceNames.Memory] = (long)memory << 30, [ResourceNames.Pods] = 1 },
    };

    /// <param name="pairs">Keys and values in turn.</param>
    public static Dictionary<string, string> Map(params string[] pairs) => pairs.Chunk(2).ToDictionary(pair => pair[0], pair => pair[1]);

    public static PodShape Avoiding(this PodShape shape, string app, string key = WellKnownLabels.Hostname) =>
        shape with { AntiAffinity = [new() { TopologyKey = key, Selector = App(app) }] };

    public static PodShape Beside(this PodShape shape, string app, string key = WellKnownLabels.Hostname) =>
        shape with { Affinity = [new() { TopologyKey = key, Selector = App(app) }] };

    public static PodShape Spreading(this PodShape shape, string app, string key, bool honorsTaints = false, int? minDomains = null) =>
        shape with { Spread = [new() { TopologyKey = key, MaxSkew = 1, Selector = App(app), HonorsTaints = honorsTaints, MinDomains = minDomains }] };

    public static PodShape OnPort(this PodShape shape, int port) => shape with { HostPorts = [new("", port, "TCP")] };

    public static PodShape Mounting(this PodShape shape, string claim) => shape with { Volumes = [new("data", "persistentVolumeClaim", claim)] };

    private static LabelSelector App(string app) => new([new("app", "In", [app])]);
}
