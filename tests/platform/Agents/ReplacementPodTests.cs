using System.Text.Json.Nodes;
using Restow.Agent.Admission;
using Restow.Agent.Api;
using Restow.Contracts.Messages;
using Restow.Contracts.Plans;
using Restow.Executor.Cohorts;
using Restow.Kubernetes.Objects;

namespace Restow.Platform.Tests.Agents;

public sealed class ReplacementPodTests
{
    private static readonly Move Web = new("shop", "web-1", "web", new("eu", "a"), new("eu", "b"));

    [Fact]
    public void A_replacement_keeps_fields_that_Restow_does_not_know_and_repels_only_its_own_version()
    {
        var replicaSet = new KubeObject(ResourceKinds.ReplicaSet, JsonNode.Parse("""
            { "metadata": { "name": "web-abc", "uid": "1" },
              "spec": { "selector": { "matchLabels": { "pod-template-hash": "abc" } },
                "template": { "metadata": { "labels": { "app": "web", "pod-template-hash": "abc" } },
                  "spec": { "fieldOfTheFuture": 7, "affinity": { "podAntiAffinity": { "requiredDuringSchedulingIgnoredDuringExecution": [
                    { "labelSelector": { "matchLabels": { "app": "web" } }, "matchLabelKeys": ["pod-template-hash", "tier"] } ] } } } } } }
            """)!.AsObject());

        var pod = ReplacementPod.Build(new MoveOrder(0, Web, "web-new"), replicaSet, Guid.Empty);

        Assert.Equal((7, "b", "web", null), ((int)pod.Spec!["fieldOfTheFuture"]!, (string?)pod.Spec["nodeName"], pod.Label("app"), pod.Label("pod-template-hash")));
        var term = pod.Spec["affinity"]!["podAntiAffinity"]!["requiredDuringSchedulingIgnoredDuringExecution"]![0]!;
        Assert.Equal("""["tier"]""", term["matchLabelKeys"]!.ToJsonString());
        Assert.Equal("""[{"key":"pod-template-hash","operator":"In","values":["abc"]}]""", term["labelSelector"]!["matchExpressions"]!.ToJsonString());
    }

    [Theory]
    [InlineData("web")]
    [InlineData("a-name-that-is-cut-off-exactly-after-this-dot.and-goes-on-for-a-good-while-longer")]
    public void A_replacements_name_is_a_host_name_and_differs_between_tries(string workload)
    {
        var (plan, move) = (Guid.NewGuid(), Web with { Workload = workload });

        var name = ReplacementName.For(plan, step: 2, moveId: 0, move);

        Assert.Matches("^[a-z0-9]([-a-z0-9]{0,61}[a-z0-9])?$", name);
        Assert.Equal(name, ReplacementName.For(plan, step: 2, moveId: 0, move));
        Assert.NotEqual(name, ReplacementName.For(plan, step: 7, moveId: 0, move));
    }
}
