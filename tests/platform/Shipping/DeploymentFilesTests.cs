using System.Collections.Concurrent;
using System.ComponentModel;
using System.Text.Json;
using System.Text.Json.Nodes;
using System.Text.RegularExpressions;
using k8s;
using k8s.Models;
using Restow.Cli.Demo;
using Restow.Hosting.Bus;
using Restow.Kubernetes.Objects;
using Restow.Tables;
using Restow.Testing;
using YamlDotNet.Core;
using YamlDotNet.Serialization;

namespace Restow.Platform.Tests.Shipping;

/// <summary>Holds the manifests and the Compose file against the Kubernetes models and against the product.</summary>
public sealed partial class DeploymentFilesTests
{
    internal static readonly string Root = FindRoot(AppContext.BaseDirectory);
    private static readonly ConcurrentDictionary<string, string> Rendered = [];

    [Theory]
    [InlineData("deploy/k8s/hub")]
    [InlineData("deploy/k8s/agent-moves")]
    [InlineData("deploy/k8s/agent-karpenter")]
    [InlineData("deploy/k8s/agent-cluster-api")]
    [InlineData("tilt")]
    public void Every_manifest_has_only_known_fields_and_every_pod_is_restricted(string folder)
    {
        var items = Manifests(folder);

        Assert.DoesNotContain(items, item => item is V1Secret);
        Assert.NotEmpty(items.OfType<V1Deployment>());
        Assert.All(items.OfType<V1Deployment>().Select(deployment => deployment.Spec.Template.Spec), pod =>
        {
            Assert.Equal((true, "RuntimeDefault", false), (pod.SecurityContext.RunAsNonRoot, pod.SecurityContext.SeccompProfile.Type, pod.EnableServiceLinks));
            Assert.All(pod.Containers.Concat(pod.InitContainers ?? []).Select(container => container.SecurityContext), rights =>
                Assert.Equal((false, "ALL"), (rights.AllowPrivilegeEscalation, rights.Capabilities.Drop.Single())));
        });
    }

    [Fact]
    public void Restows_own_pods_are_pinned_probed_bounded_and_behind_a_network_policy()
    {
        var items = Manifests("deploy/k8s/hub").Concat(Manifests("deploy/k8s/agent")).ToList();
        var guarded = items.OfType<V1NetworkPolicy>().Select(policy => policy.Spec.PodSelector).SelectMany(selector => selector.MatchLabels?.Values ?? selector.MatchExpressions[0].Values);

        Assert.Equal(items.OfType<V1Deployment>().Select(deployment => deployment.Name()).Order(), guarded.Order());
        Assert.All(items.OfType<V1Deployment>().Select(deployment => deployment.Spec.Template), pod =>
        {
            var container = pod.Spec.Containers.Single();
            Assert.Equal(("true", "/healthz", "/readyz"), (pod.Metadata.Annotations["restow.io/pinned"], container.LivenessProbe.HttpGet.Path, container.ReadinessProbe.HttpGet.Path));
            Assert.Contains("memory", container.Resources.Limits);
            Assert.All(container.Env.Where(setting => setting.Name is "RESTOW_BROKER" or "RESTOW_DATABASE" or "RESTOW_ADMIN_TOKEN"), setting => Assert.NotNull(setting.ValueFrom.SecretKeyRef));
        });
    }

    [Fact]
    public void The_base_role_reads_exactly_the_kinds_that_the_agent_reads_and_no_role_reaches_Secrets()
    {
        var rules = Manifests("deploy/k8s/agent").OfType<V1ClusterRole>().Single().Rules;

        static string PathOf(ResourceKind kind) => $"{kind.ApiVersion[..Math.Max(0, kind.ApiVersion.IndexOf('/'))]}/{kind.Plural}";
        static string VerbsOf(ResourceKind kind) => kind.Only is { } only ? $"get {only.Name}" : ResourceKinds.OtherOwners.Contains(kind) ? "get list" : "list";
        var optional = ResourceKinds.Optional.Select(kind => $"{PathOf(kind)} {VerbsOf(kind)}");
        Assert.Equal(
            ResourceKinds.All.Select(kind => $"{PathOf(kind)} get list watch").Concat(optional).Order(),
            rules.SelectMany(
                rule => rule.Resources,
                (rule, resource) => $"{rule.ApiGroups.Single()}/{resource} {string.Join(' ', rule.Verbs.Concat(rule.ResourceNames ?? []))}").Order());
        Assert.DoesNotContain(Manifests("deploy/k8s/agent-moves").OfType<V1ClusterRole>().SelectMany(role => role.Rules).SelectMany(rule => rule.Resources), resource => resource is "secrets" or "*");
    }

    [Fact]
    public void Compose_publishes_only_the_gateway_on_loopback_and_checks_the_health_of_each_service()
    {
        var services = Yaml("docker-compose.yml")["services"]!.AsObject();

        Assert.Equal(["gateway 127.0.0.1:8080:8080"], services.SelectMany(service => service.Value!["ports"]?.AsArray().Select(port => $"{service.Key} {port}") ?? []));
        Assert.Equal(["enrol"], services.Where(service => service.Value!["healthcheck"] is null).Select(service => service.Key));
        Assert.All(services.Select(service => (string?)service.Value!["build"]?["target"]).OfType<string>(), target => Assert.Contains($"FROM runtime AS {target}\n", Read("deploy/docker/Dockerfile")));
    }

    [Theory]
    [InlineData("docker-compose.yml")]
    [InlineData("tilt/clusters.yaml")]
    public void The_demo_agents_use_the_accounts_that_enrolling_makes(string file)
    {
        var names = DemoFleet.Clusters().Select(cluster => cluster.Name).Order().ToList();

        Assert.Equal(names, EnrolledNames().Match(Read(file)).Groups[1].Value.Split(' ').Order());
        Assert.All(names, name => Assert.Contains($"amqp://{AgentAccount.NameOf(name)}:", Read(file)));
        Assert.Equal(DemoFleet.Latencies.ToHashSet(), LatencyTable.Read(Path.Combine(Root, "deploy/demo/latency.csv")).ToHashSet());
    }

    internal static string Read(string path) => File.ReadAllText(Path.Combine(Root, path));

    private static string FindRoot(string folder) => File.Exists(Path.Combine(folder, "Platform.sln")) ? folder : FindRoot(Path.GetDirectoryName(folder)!);

    private static JsonNode Yaml(string path) =>
        JsonSerializer.SerializeToNode(new Deserializer().Deserialize(new MergingParser(new Parser(new StringReader(Read(path))))))!;

    private static List<object> Manifests(string folder) => KubernetesYaml.LoadAllFromString(Rendered.GetOrAdd(folder, Render), typeMap: null, strict: true);

    /// <summary>As kustomize renders the folder. With no kubectl, its resources as they are written.</summary>
    internal static string Render(string folder)
    {
        try
        {
            using var kubectl = Commands.Start(["kubectl", "kustomize", Path.Combine(Root, folder)]);
            var (output, error) = (kubectl.StandardOutput.ReadToEnd(), kubectl.StandardError.ReadToEnd());
            kubectl.WaitForExit();
            Assert.True(kubectl.ExitCode == 0, error);
            return output;
        }
        catch (Win32Exception)
        {
            return Unrendered(folder);
        }
    }

    private static string Unrendered(string path) => Directory.Exists(Path.Combine(Root, path))
        ? string.Join("\n---\n", (Yaml($"{path}/kustomization.yaml")["resources"]?.AsArray() ?? []).Select(resource => Unrendered($"{path}/{resource}")).Where(text => text != ""))
        : Read(path);

    [GeneratedRegex("for name in ([^;]+);")]
    private static partial Regex EnrolledNames();
}
