using System.Text.Json.Nodes;
using Restow.Contracts.Facts;
using Restow.Simulator;
using Restow.Simulator.Objects;
using Restow.Tables.Catalogs;

namespace Restow.Cli.Demo;

internal sealed record DemoNode(string Name, string InstanceType, int Cpu, int MemoryGi);

/// <summary>One cluster of the demo. Each pod goes to the emptiest node, as with the default scheduler.</summary>
internal sealed class DemoFleetCluster
{
    private readonly DemoNode[] _nodes;
    private readonly Dictionary<DemoNode, double> _cpuTaken;

    public DemoFleetCluster(string name, string region, string providerPrefix, string[] zones, string networkAgent, DemoNode[] nodes)
    {
        Builder = new ClusterBuilder(name, region);
        _nodes = nodes;
        _cpuTaken = nodes.ToDictionary(node => node, _ => 0.0);
        foreach (var (index, node) in nodes.Index())
        {
            var zone = zones[index % zones.Length];
            var item = Builder.Node(node.Name, cpu: node.Cpu, memoryGi: node.MemoryGi, zone: zone, instanceType: node.InstanceType);
            item.Child("spec")["providerID"] = $"{providerPrefix}{zone}/{node.Name}";
            if (IsEks(node))
            {
                item.Child("metadata", "labels")["eks.amazonaws.com/nodegroup"] = "workers";
            }

            // The kubelet and the system keep a part of each machine.
            item.Child("status", "allocatable").Merge(new JsonObject { ["cpu"] = $"{(node.Cpu * 1000) - 90}m", ["memory"] = $"{node.MemoryGi * 940}Mi" });
        }

        PublishAutoscalerStatus();
        Builder.DaemonSet("kube-proxy", Options("kube-system", "kube-proxy", cpu: 0.1, memoryGi: 0.125));
        Builder.DaemonSet(networkAgent, Options("kube-system", networkAgent, cpu: 0.05, memoryGi: 0.125));
        Builder.DaemonSet("log-shipper", Options("monitoring", "log-shipper", cpu: 0.1, memoryGi: 0.25));
        Run("kube-system", "coredns", replicas: 2, cpu: 0.1, memoryGi: 0.125);
    }

    public ClusterBuilder Builder { get; }

    /// <summary>What is allocatable on a node that is bought.</summary>
    public static MachineSize? SizeOf(string instanceType) => InstanceSizes.Find(instanceType)?.Capacity is { } size
        ? new((size[ResourceNames.Cpu] - 60) / 1000.0, (size[ResourceNames.Memory] >> 30) * 940 / 1024.0)
        : null;

    public DemoNode Node(int index) => _nodes[index];

    public void Stateful(string @namespace, string name, double cpu, double memoryGi, DemoNode node)
    {
        _cpuTaken[node] += cpu;
        Builder.StatefulSet(name, [node.Name], Options(@namespace, name, cpu, memoryGi));
        Builder.Service(name, @namespace);
    }

    /// <param name="portableTo">The clusters that have the same Deployment, with no replicas.</param>
    public void Run(string @namespace, string name, int replicas, double cpu, double memoryGi, string? maxLatency = null, DemoFleetCluster[]? portableTo = null, string? spec = null)
    {
        var options = Options(@namespace, name, cpu, memoryGi) with { MaxLatency = maxLatency, Portable = portableTo is not null, Spec = spec };
        var homes = _nodes.OrderBy(node => (_cpuTaken[node] + cpu) / node.Cpu).Take(replicas).ToList();
        homes.ForEach(node => _cpuTaken[node] += cpu);
        foreach (var cluster in (DemoFleetCluster[])[this, .. portableTo ?? []])
        {
            cluster.Builder.Deployment(name, cluster == this ? homes.ConvertAll(node => node.Name) : [], options);
            cluster.Builder.Service(name, @namespace);
        }
    }

    /// <summary>On EKS a label names a node's group. Elsewhere the node's own name begins with it.</summary>
    private static bool IsEks(DemoNode node) => node.Name.StartsWith("ip-", StringComparison.Ordinal);

    /// <summary>Without it, a plan warns that nothing will end the nodes that it releases.</summary>
    private void PublishAutoscalerStatus()
    {
        var groups = _nodes.CountBy(node => IsEks(node) ? "eks-workers" : node.Name[..node.Name.LastIndexOf('-')])
            .Select(group => $"- name: {group.Key}\n  health:\n    cloudProviderTarget: {group.Value}\n    minSize: 0\n");
        var status = Builder.Add("v1", "ConfigMap", "kube-system", "cluster-autoscaler-status");
        status["data"] = new JsonObject { ["status"] = $"nodeGroups:\n{string.Concat(groups)}" };
    }

    private static WorkloadOptions Options(string @namespace, string name, double cpu, double memoryGi) =>
        new() { Namespace = @namespace, Cpu = cpu, MemoryMi = (int)(memoryGi * 1024), Image = $"registry.example/{name}:1.0" };
}
