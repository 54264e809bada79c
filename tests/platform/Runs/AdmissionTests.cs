using System.Text.Json.Nodes;
using Restow.Contracts.Api;
using Restow.Platform.Tests.Support;
using Restow.Simulator;
using Restow.Simulator.Objects;

namespace Restow.Platform.Tests.Runs;

/// <summary>Each webhook here does what a common one does to a pod, going by the same fields.</summary>
public sealed class AdmissionTests
{
    [Fact]
    public async Task A_replacement_has_the_size_that_a_webhook_gives_its_ReplicaSets_pods_and_one_sidecar()
    {
        var (_, pod) = await MoveAsync(pod =>
        {
            Containers(pod).Add(new JsonObject { ["name"] = "logs", ["image"] = "example.test/logs:1" });
            if (HasController(pod))
            {
                Containers(pod)[0]!["resources"]!["requests"]!["memory"] = "4Gi";
                pod["metadata"]!.AsObject().Child("annotations")["vpaUpdates"] = "Pod resources updated";
            }
        });

        Assert.Equal(["4Gi", null], pod.Spec.Items("containers").Select(container => container.Text("resources", "requests", "memory")));
        Assert.Contains("vpaUpdates", pod.Annotations.Keys);
    }

    [Fact]
    public async Task A_mesh_names_the_replacements_workload_after_its_Deployment()
    {
        var (_, pod) = await MoveAsync(pod =>
        {
            var (metadata, labels) = (pod["metadata"]!, pod["metadata"]!["labels"]!);
            var isDerived = metadata["generateName"] is not null && HasController(pod);
            var workload = (string?)labels["service.istio.io/workload-name"] ?? (isDerived ? "web" : (string?)metadata["name"]);
            labels["service.istio.io/canonical-name"] ??= workload;
            Containers(pod).Add(new JsonObject
            {
                ["name"] = "istio-proxy",
                ["image"] = "example.test/proxy:1",
                ["env"] = new JsonArray(Variable("ISTIO_META_WORKLOAD_NAME", workload), Variable("ISTIO_META_OWNER", isDerived ? "deployments/web" : "pods")),
            });
        });

        Assert.Equal("web", pod.Spec.Items("containers").Last().Items("env").First().Text("value"));
        Assert.Equal("web", pod.Labels["service.istio.io/canonical-name"]);
    }

    [Fact]
    public async Task What_a_webhook_adds_only_to_a_controllers_pods_is_copied_and_what_it_draws_at_random_may_differ()
    {
        var (_, pod) = await MoveAsync(pod =>
        {
            Containers(pod)[0]!["env"] = new JsonArray(Variable("TOKEN", Guid.NewGuid().ToString()));
            if (HasController(pod))
            {
                pod["spec"]!["terminationGracePeriodSeconds"] = 120;
            }
        });

        Assert.Equal(120, pod.Spec.Number("terminationGracePeriodSeconds"));
    }

    [Theory]
    [InlineData("spec.containers[app].env[MODE].value differs")]
    [InlineData("the scheduling gate kueue.x-k8s.io/admission")]
    public async Task A_pod_that_cannot_be_made_like_the_ReplicaSets_own_is_not_made_and_the_plan_says_why(string cause)
    {
        var (plan, pod) = await RunAsync(pod =>
        {
            if (cause.Contains("gate", StringComparison.Ordinal))
            {
                pod["spec"]!["schedulingGates"] = new JsonArray(new JsonObject { ["name"] = "kueue.x-k8s.io/admission" });
            }
            else
            {
                Containers(pod)[0]!["env"] = new JsonArray(Variable("MODE", HasController(pod) ? "hunter2" : "bare"));
            }
        });

        var move = Assert.Single(plan.Run!.Moves);
        Assert.Equal((MoveState.Dropped, "dear"), (move.State, pod.NodeName));
        Assert.Contains(cause, move.Reason);
        Assert.DoesNotContain("hunter2", move.Reason);
    }

    private static JsonArray Containers(JsonObject pod) => pod["spec"]!["containers"]!.AsArray();

    private static JsonObject Variable(string name, string? value) => new() { ["name"] = name, ["value"] = value };

    private static bool HasController(JsonObject pod) => pod["metadata"]!["ownerReferences"]!.AsArray().Any(owner => (bool?)owner!["controller"] == true);

    private static async Task<(PlanResource Plan, KubeObject Pod)> MoveAsync(Action<JsonObject> webhook)
    {
        var (plan, pod) = await RunAsync(webhook);
        Assert.True(plan.State == PlanState.Succeeded, plan.Reason);
        return (plan, pod);
    }

    private static async Task<(PlanResource Plan, KubeObject Pod)> RunAsync(Action<JsonObject> webhook)
    {
        await using var platform = await TestPlatform.StartAsync(Fleets.OneMove());
        platform.Fleet["eu"].Faults.AdmitPods(pod =>
        {
            webhook(pod);
            return null;
        });
        var plan = await platform.RunAsync();
        await platform.Fleet.AssertCleanAsync([.. plan.Releases.Select(release => $"eu/{release.Node}")]);
        Assert.Equal(plan.Releases.Count, platform.Fleet.PodsCreated().Count());
        return (plan, Assert.Single(platform.Fleet["eu"].PodsOf("web")));
    }
}
