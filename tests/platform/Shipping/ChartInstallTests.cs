using System.Net;
using System.Text.Json.Nodes;
using k8s;
using Restow.Contracts.Api;
using Restow.Platform.Tests.Support;
using Restow.Simulator.Objects;
using Restow.Testing;

namespace Restow.Platform.Tests.Shipping;

/// <summary>The charts on a real control plane. No container runs there, so the agent runs here, with its ServiceAccount's token.</summary>
public sealed class ChartInstallTests : IAsyncDisposable
{
    private const string Release = "restow";

    private readonly TestCluster _cluster = new();
    private readonly TempFolder _folder = new();
    private readonly string _dear;

    public ChartInstallTests()
    {
        _dear = _cluster.AddNode("dear", price: 9);
        _cluster.Builder.Pod("anchor", _cluster.AddNode("cheap", price: 1));
        _cluster.Builder.Deployment("web", [_dear, _dear]);
    }

    [TheoryIfSet(Helm.Variable)]
    [InlineData("restow-hub", "minimal")]
    [InlineData("restow-hub", "full")]
    [InlineData("restow-agent", "observe")]
    [InlineData("restow-agent", "karpenter")]
    [InlineData("restow-agent", "webhook")]
    public async Task A_chart_installs_with_its_example_values_and_its_pods_pass_the_restricted_standard(string chart, string values)
    {
        await _cluster.StartAsync();
        await DefineServiceMonitorAsync();
        var restricted = """{"metadata":{"labels":{"pod-security.kubernetes.io/enforce":"restricted"}}}""";
        (await _cluster.Api.PatchAsync(KubeApi.PathOf(Kinds.Namespace, "", _cluster.Namespace), restricted)).Succeeded();

        await InstallAsync(chart, "--values", Path.Combine(Helm.Chart(chart), "ci", $"{values}-values.yaml"));

        var programs = chart == "restow-hub" ? 3 : 1;
        await Eventually.HoldsAsync(async () => (await _cluster.ListAsync(Kinds.Pod))
            .Select(pod => pod.Labels.GetValueOrDefault("app.kubernetes.io/name")).OfType<string>().Distinct().Count() == programs);
    }

    [TheoryIfSet(Helm.Variable)]
    [InlineData(true)]
    [InlineData(false)]
    public async Task The_agent_finishes_a_plan_under_the_charts_role_and_cannot_write_without_it(bool moves)
    {
        await _cluster.StartAsync();
        await InstallAsync("restow-agent", "--set", $"replicas=0,moves.enabled={(moves ? "true" : "false")}");
        var kubeconfig = await AgentKubeconfigAsync();
        await using var platform = await TestPlatform.AttachAsync(
            [TestPlatform.QuickAgent(_cluster.Context, kubeconfig) with { AllowMoves = moves }]);
        using var asAgent = KubeApi.Of(kubeconfig);

        var proposed = await platform.ProposeAsync();

        Assert.Equal(_dear, proposed.Plan!.Release.Single().Node);
        Assert.Equal((int)HttpStatusCode.Forbidden, (await asAgent.GetAsync($"/api/v1/namespaces/{_cluster.Namespace}/secrets")).Code);
        if (moves)
        {
            Assert.Equal(PlanState.Succeeded, (await platform.RunAsync(proposed)).State);
            Assert.DoesNotContain(await _cluster.ListAsync(Kinds.Pod), pod => pod.NodeName == _dear && pod.Serving);
            Assert.Empty(_cluster.Dips);
        }
        else
        {
            Assert.Equal((int)HttpStatusCode.Forbidden, (await asAgent.PatchAsync(KubeApi.PathOf(Kinds.Node, "", _dear), "{}")).Code);
        }
    }

    public async ValueTask DisposeAsync()
    {
        await HelmAsync("uninstall", Release, "--ignore-not-found");
        await _cluster.DisposeAsync();
        _folder.Dispose();
    }

    private Task<string> InstallAsync(string chart, params string[] options) =>
        HelmAsync(["install", Release, Helm.Chart(chart), .. options]);

    private Task<string> HelmAsync(params string[] arguments) =>
        Helm.RunAsync([.. arguments, "--kubeconfig", _cluster.Kubeconfig, "--namespace", _cluster.Namespace]);

    private async Task<string> AgentKubeconfigAsync()
    {
        var path = $"/api/v1/namespaces/{_cluster.Namespace}/serviceaccounts/restow-agent/token";
        var issued = (await _cluster.Api.PostAsync(path, new JsonObject { ["spec"] = new JsonObject() })).Succeeded();
        var config = await KubernetesClientConfiguration.LoadKubeConfigAsync(_cluster.Kubeconfig);
        foreach (var user in config.Users)
        {
            user.UserCredentials = new() { Token = issued.Body.Text("status", "token") };
        }

        await File.WriteAllTextAsync(_folder["kubeconfig"], KubernetesYaml.Serialize(config), TestPlatform.Cancellation);
        return _folder["kubeconfig"];
    }

    /// <summary>A stand-in for the Prometheus Operator's definition, which takes any spec.</summary>
    private async Task DefineServiceMonitorAsync()
    {
        await _cluster.Api.PostAsync("/apis/apiextensions.k8s.io/v1/customresourcedefinitions", JsonNode.Parse("""
            {"metadata": {"name": "servicemonitors.monitoring.coreos.com"},
             "spec": {"group": "monitoring.coreos.com", "scope": "Namespaced", "names": {"kind": "ServiceMonitor", "plural": "servicemonitors"},
                      "versions": [{"name": "v1", "served": true, "storage": true,
                                    "schema": {"openAPIV3Schema": {"type": "object", "x-kubernetes-preserve-unknown-fields": true}}}]}}
            """)!);
        await Eventually.HoldsAsync(async () => (await _cluster.Api.GetAsync("/apis")).Body.Items("groups")
            .Any(group => group.Text("name") == "monitoring.coreos.com"));
    }
}
