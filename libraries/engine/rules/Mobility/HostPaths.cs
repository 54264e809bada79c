using Restow.Contracts.Facts;
using Restow.Rules.Fleets;

namespace Restow.Rules.Mobility;

/// <summary>Tells the host paths that another node has too from those that may hold a pod's data.</summary>
internal static class HostPaths
{
    private const string Run = "/run";

    /// <summary>Part of the operating system's image. Their folders for private keys are not.</summary>
    private static readonly string[] SystemFiles =
    [
        "/etc/localtime", "/etc/timezone", "/usr/share/zoneinfo", "/etc/os-release",
        "/etc/ssl/certs", "/etc/ssl/cert.pem", "/etc/pki/tls/certs", "/etc/pki/tls/cert.pem", "/etc/pki/ca-trust",
        "/etc/ca-certificates", "/usr/share/ca-certificates", "/usr/local/share/ca-certificates",
    ];

    /// <summary>Through these a pod starts containers on its node, which no replacement would find again.</summary>
    private static readonly string[] Runtimes = ["docker", "containerd", "crio", "cri-dockerd", "podman", "k3s"];

    public static bool MayBeLeft(PodVolume volume, Pod pod) =>
        (volume.ReadOnly && Normal(volume.Path) is { } path && Array.Exists(SystemFiles, file => IsWithin(path, file)))
        || IsSocketOn(pod.Home, volume)
        || pod.Home.Cluster.AnnotationOf(pod.Fact, OptOuts.SafeToEvict) == "true";

    /// <summary>The paths of the shape at which a DaemonSet listens on the pod's node.</summary>
    public static IEnumerable<string> SocketsOf(PodShape shape, Pod pod) =>
        shape.Volumes.Where(volume => IsSocketOn(pod.Home, volume)).Select(volume => Normal(volume.Path)!);

    /// <summary>Whether a Ready DaemonSet pod on the node mounts the path, or its folder, for writing.</summary>
    public static bool Provides(Node node, string socket) => node.Pods.Exists(pod =>
        pod.Fact is { Owner.Kind: "DaemonSet", Ready: true, Deleting: false }
        && pod.Fact.Shape.Volumes.Any(volume => !volume.ReadOnly && Normal(volume.Path) is { } own && IsForSockets(own) && IsWithin(socket, own)));

    /// <summary>A node that the scheduler could choose for the pod's successor, and the socket that it lacks.</summary>
    public static (Node Node, string Socket)? LandingWithoutSocket(Pod pod)
    {
        foreach (var socket in SocketsOf(pod.Fact.Shape, pod))
        {
            var filter = Replacements.FilterOf(pod.Home.Cluster, pod.Namespace, [pod.Fact.Shape], os: null);
            if (pod.Home.Cluster.Nodes.Find(node => filter.MayBeChosen(node) && !Provides(node, socket)) is { } lacking)
            {
                return (lacking, socket);
            }
        }

        return null;
    }

    private static bool IsSocketOn(Node node, PodVolume volume) => Normal(volume.Path) is { } path && IsForSockets(path) && Provides(node, path);

    /// <summary><c>/run</c> is emptied at every boot, so nothing there is meant to last.</summary>
    private static bool IsForSockets(string path) =>
        path != Run && IsWithin(path, Run) && !Array.Exists(Runtimes, runtime => path.StartsWith($"{Run}/{runtime}", StringComparison.Ordinal));

    private static bool IsWithin(string path, string folder) => path == folder || path.StartsWith($"{folder}/", StringComparison.Ordinal);

    /// <summary>Null for a path that is not known, or that climbs out of its folder.</summary>
    private static string? Normal(string? path) =>
        path?.Split('/', StringSplitOptions.RemoveEmptyEntries).Where(step => step != ".").ToArray() switch
        {
            null => null,
            var steps when steps.Contains("..") => null,
            ["var", "run", .. var rest] => string.Join('/', rest.Prepend(Run)),
            var steps => $"/{string.Join('/', steps)}",
        };
}
