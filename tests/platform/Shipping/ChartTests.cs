using System.Text.RegularExpressions;
using k8s;
using k8s.Models;
using Restow.Platform.Tests.Support;

namespace Restow.Platform.Tests.Shipping;

/// <summary>What the Helm charts render.</summary>
public sealed partial class ChartTests
{
    [TheoryIfSet(Helm.Variable)]
    [InlineData("restow-hub", "ingress.enabled=false", "hub")]
    [InlineData("restow-agent", "moves.enabled=false", "agent")]
    [InlineData("restow-agent", "moves.enabled=true", "agent-moves")]
    [InlineData("restow-agent", "moves.enabled=true,provision=karpenter", "agent-karpenter")]
    [InlineData("restow-agent", "moves.enabled=true,provision=cluster-api,release=cluster-api", "agent-cluster-api")]
    public async Task A_chart_renders_the_same_objects_as_its_kustomization(string chart, string settings, string folder) =>
        Assert.Equal(
            Comparable(DeploymentFilesTests.Render($"deploy/k8s/{folder}")), Comparable(await Helm.TemplateAsync(chart, settings)));

    [TheoryIfSet(Helm.Variable)]
    [InlineData("restow-hub", "settings.RESTOW_ADMIN_TOKEN=x", "RESTOW_ADMIN_TOKEN")]
    [InlineData("restow-hub", "ingress.enabled=true", "/ingress/host")]
    [InlineData("restow-hub", "planer.replicas=2", "planer")]
    [InlineData("restow-agent", "provision=karpenter", "/moves/enabled")]
    [InlineData("restow-agent", "moves.enabled=true,release=webhook", "/webhookUrl")]
    [InlineData("restow-agent", "settings.RESTOW_AGENT__ALLOWMOVES=true", "RESTOW_AGENT__ALLOWMOVES")]
    public async Task The_schema_names_a_value_that_will_not_do(string chart, string settings, string named) =>
        Assert.Contains(named, (await Assert.ThrowsAsync<HelmException>(() => Helm.TemplateAsync(chart, settings))).Message);

    [TheoryIfSet(Helm.Variable)]
    [InlineData("moves.restarts=false", "pods/eviction", "")]
    [InlineData("moves.acrossClusters=false", "deployments", "")]
    [InlineData("release=delete", "nodes", "patch delete")]
    public async Task A_switch_changes_the_right_that_it_needs(string setting, string resource, string verbs)
    {
        var objects = KubernetesYaml.LoadAllFromString(await Helm.TemplateAsync("restow-agent", $"moves.enabled=true,{setting}"));
        var role = objects.OfType<V1ClusterRole>().Single(role => role.Name() == "restow-move");

        Assert.Equal(verbs, string.Join(' ', role.Rules.Where(rule => rule.Resources.Contains(resource)).SelectMany(rule => rule.Verbs)));
    }

    /// <summary>Without what each tool does in its own way: making the namespace, and rolling the pods when a setting changes.</summary>
    private static string Comparable(string yaml)
    {
        var objects = KubernetesYaml.LoadAllFromString(ToolsOwn().Replace(yaml, ""), typeMap: null, strict: true);
        foreach (var settings in objects.OfType<V1ConfigMap>())
        {
            settings.Data = new SortedDictionary<string, string>(settings.Data, StringComparer.Ordinal);
        }

        foreach (var template in objects.OfType<V1Deployment>().Select(deployment => deployment.Spec.Template.Metadata))
        {
            template.Annotations = new SortedDictionary<string, string>(template.Annotations, StringComparer.Ordinal);
        }

        return string.Join(
            "\n---\n", objects.Where(item => item is not V1Namespace).Select(KubernetesYaml.Serialize).Order(StringComparer.Ordinal));
    }

    // Kustomize's suffix of a ConfigMap's name, the chart's checksum, and the image's tag.
    [GeneratedRegex(@"(?<=name: restow-(hub|agent))-[a-z0-9]{10}\b| *checksum/settings: .*\n|(?<=image: ""restow-[a-z]+):[^""]+")]
    private static partial Regex ToolsOwn();
}
