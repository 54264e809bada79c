using System.Text.Json;
using Restow.Agent;
using Restow.Agent.Inventory;
using Restow.Cli;
using Restow.Contracts;
using Restow.Contracts.Facts;
using Restow.Kubernetes.Dumps;
using Restow.Platform.Tests.Support;
using Restow.Simulator;
using Restow.Simulator.Objects;
using Restow.Testing;

namespace Restow.Platform.Tests.Inventory;

public sealed class OptionalKindTests
{
    private const string Secret = "hunter2";

    [Fact]
    public async Task A_plan_goes_by_the_optional_kinds_that_an_agent_reports()
    {
        await using var platform = await TestPlatform.StartAsync(Cluster());

        var plan = (await platform.ProposeAsync()).Plan!;

        Assert.Equal("StaticPool", plan.Kept.Single(node => node.Node == "fixed").Reasons[0].Code);
        Assert.Contains("40 GiB", plan.Kept.Single(node => node.Node == "dear").Reasons[0].Message);
    }

    [Fact]
    public async Task A_missing_right_gives_a_warning_and_a_plan_all_the_same()
    {
        await using var platform = await TestPlatform.StartAsync(Cluster(), new()
        {
            Agent = agent => agent with { PollInterval = TimeSpan.FromMilliseconds(100) },
        });
        platform.Fleet["shop"].Faults.BeforeRequest = request =>
            Task.FromResult(request.Kind == "PodMetrics" ? new ApiFailure(403, "Forbidden", "No.") : null);

        await Eventually.HoldsAsync(async () => (await platform.ProposeAsync()).Plan is { Release: [{ Node: "dear" }] } plan
            && plan.Warnings.Any(warning => warning.Message.Contains("PodMetrics (no right to read it)", StringComparison.Ordinal)));
    }

    [Fact]
    public async Task A_dump_has_all_that_a_plan_reads_and_no_secret()
    {
        using var folder = new TempFolder();
        await using var fleet = await SimulatedFleet.StartAsync([Cluster(), Fleets.Stateful()], new(), TestPlatform.Cancellation);
        fleet.WriteKubeconfig(folder["kubeconfig"]);
        string[] command = ["dump", folder["out"], "--kubeconfig", folder["kubeconfig"], "--all-contexts"];

        var exitCode = await CommandLine.RunAsync(command, TextReader.Null, TextWriter.Null, TextWriter.Null, TestPlatform.Cancellation);

        Assert.Equal(0, exitCode);
        Assert.DoesNotContain(Secret, string.Concat(Directory.GetFiles(folder["out"]).Select(File.ReadAllText)));
        var dumped = DumpReader.Read([folder["out"]], cancellation: TestPlatform.Cancellation).Clusters;
        Assert.Equal(2, dumped.Count);
        foreach (var cluster in dumped)
        {
            var settings = new AgentSettings { Cluster = cluster.Name, Context = cluster.Name, Kubeconfig = folder["kubeconfig"] };
            Assert.Equal(Texts(await ClusterReader.ReadAsync(settings, TestPlatform.Cancellation)), Texts(cluster));
        }
    }

    private static List<string> Texts(ClusterFacts cluster) =>
        [.. cluster.Facts.Where(fact => fact is not UnreadKindFact).Select(fact => JsonSerializer.Serialize(fact, RestowJson.Options)).Order()];

    private static ClusterBuilder Cluster()
    {
        const string Spec = $$$"""
            {"terminationGracePeriodSeconds":45,
             "containers":[{"name":"app","image":"web:1","args":["--password={{{Secret}}}"],"env":[{"name":"A","value":"{{{Secret}}}"}],
               "resources":{"requests":{"cpu":"1"}},"ports":[{"containerPort":80,"hostPort":8080}]}],
             "volumes":[{"name":"tmp","emptyDir":{"sizeLimit":"1Gi"}},{"name":"files","nfs":{"server":"{{{Secret}}}"}}]}
            """;
        var cluster = new ClusterBuilder("shop");
        cluster.Node("cheap", price: 1);
        cluster.Node("dear", price: 5).Merge($$$"""{"metadata":{"annotations":{"note":"{{{Secret}}}"}} }""");
        cluster.Node("fixed", price: 5).Merge("""{"metadata":{"labels":{"karpenter.sh/nodepool":"fixed"}}}""");
        cluster.Pod("anchor", "cheap");
        var pod = cluster.Deployment("web", ["dear"], new() { PodSpec = Spec })[0];
        cluster.Add("karpenter.sh/v1", "NodePool", null, "fixed", """{"spec":{"replicas":1}}""");
        cluster.Add("metrics.k8s.io/v1beta1", "PodMetrics", "default", pod, """{"containers":[{"name":"app","usage":{"memory":"40Gi"}}]}""");
        cluster.Add("v1", "ConfigMap", "kube-system", "passwords", $$$"""{"data":{"status":"{{{Secret}}}"}}""");
        cluster.Add("v1", "ConfigMap", "kube-system", "cluster-autoscaler-status", """{"data":{"status":"nodeGroups:\n- name: a\n"}}""");
        return cluster;
    }
}
