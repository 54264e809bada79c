using Restow.Planning.Tests.Support;
using static Restow.Planning.Tests.Support.Manifests;

namespace Restow.Planning.Tests.Rules;

public sealed class MobilityTests : Scene
{
    public MobilityTests()
    {
        Cheap();
        Dear();
    }

    [Theory]
    [InlineData("{'spec':{'strategy':{'rollingUpdate':{'maxSurge':1,'maxUnavailable':0}}}}", Allows, "")]
    [InlineData("{'spec':{'strategy':{'rollingUpdate':{'maxSurge':'1%'}}}}", Allows, "")]
    [InlineData("{'spec':{'strategy':{'rollingUpdate':{'maxSurge':0}}}}", Blocks, "maxSurge")]
    [InlineData("{'spec':{'strategy':{'rollingUpdate':{'maxSurge':'0%'}}}}", Blocks, "maxSurge")]
    [InlineData("{'spec':{'strategy':{'type':'Recreate'}}}", Blocks, "Recreate")]
    [InlineData("{'spec':{'paused':true}}", Blocks, "paused")]
    [InlineData("{'metadata':{'generation':2}}", Blocks, "rolling out")]
    [InlineData("{'status':{'updatedReplicas':0}}", Blocks, "rolling out")]
    public void A_Deployment_must_be_at_rest_and_able_to_surge(string deployment, bool expected, string reason)
    {
        App();
        Main.Find("Deployment", "web").Patch(deployment);
        Expect(expected, reason);
    }

    [Theory]
    [InlineData("{'status':{'conditions':[{'type':'Ready','status':'False'}]}}", "Ready")]
    [InlineData("{'metadata':{'ownerReferences':null}}", "no controller")]
    [InlineData("{'metadata':{'ownerReferences':[{'kind':'StatefulSet','name':'db','controller':true}]}}", "StatefulSet")]
    [InlineData("{'metadata':{'ownerReferences':[{'kind':'Job','name':'train','controller':true}]}}", "Job")]
    [InlineData("{'metadata':{'ownerReferences':[{'kind':'Workflow','name':'w','controller':true}]}}", "Workflow")]
    [InlineData("{'metadata':{'ownerReferences':[{'kind':'ReplicaSet','name':'gone','controller':true}]}}", "gone")]
    [InlineData("{'spec':{'resourceClaims':[{'name':'gpu','resourceClaimName':'gpu'}]}}", "claim")]
    public void Only_a_Ready_pod_of_a_Deployment_with_no_resource_claim_moves(string pod, string reason)
    {
        App().Patch(pod);
        Expect(Blocks, reason);
    }

    [Theory]
    [InlineData("web", "{'minAvailable':1}", Allows)]
    [InlineData("web", "{'maxUnavailable':1}", Allows)]
    [InlineData("web", "{'maxUnavailable':0}", Blocks)]
    [InlineData("web", "{'maxUnavailable':'0%'}", Blocks)]
    [InlineData("web", "{'minAvailable':'100%'}", Blocks)]
    [InlineData("other", "{'maxUnavailable':0}", Allows)]
    public void Only_a_budget_that_forbids_all_disruption_pins_its_pods(string app, string spec, bool expected)
    {
        App();
        Main.Budget(app, Json.Text(spec));
        Expect(expected, "PodDisruptionBudget");
    }

    [Theory]
    [InlineData("default", "{}", Blocks)]
    [InlineData("default", "null", Allows)]
    [InlineData("elsewhere", "{}", Allows)]
    public void A_budget_with_an_empty_selector_covers_its_namespace_and_one_with_none_covers_nothing(string space, string selector, bool expected)
    {
        App();
        Main.Add("policy/v1", "PodDisruptionBudget", space, "all").Patch($"{{'spec':{{'maxUnavailable':0,'selector':{selector}}}}}");
        Expect(expected, "PodDisruptionBudget");
    }

    [Theory]
    [InlineData(false, Allows)]
    [InlineData(true, Blocks)]
    public void A_Service_that_selects_on_the_template_hash_pins_its_pods(bool selectsHash, bool expected)
    {
        var hash = (string?)App()["metadata"]!["labels"]!["pod-template-hash"];
        Main.Service("web").Patch(selectsHash ? $"{{'spec':{{'selector':{{'pod-template-hash':'{hash}'}}}}}}" : null);
        Expect(expected, "Service");
    }

    // The pod started a day ago.
    [Theory]
    [InlineData("restow.io/pinned", "true", Blocks)]
    [InlineData("restow.io/pinned", "false", Allows)]
    [InlineData("karpenter.sh/do-not-disrupt", "true", Blocks)]
    [InlineData("karpenter.sh/do-not-disrupt", "24h1m", Blocks)]
    [InlineData("karpenter.sh/do-not-disrupt", "23h59m", Allows)]
    [InlineData("karpenter.sh/do-not-disrupt", "0.5d", Blocks)]
    [InlineData("cluster-autoscaler.kubernetes.io/safe-to-evict", "false", Blocks)]
    [InlineData("cluster-autoscaler.kubernetes.io/safe-to-evict", "on-completion", Blocks)]
    [InlineData("cluster-autoscaler.kubernetes.io/safe-to-evict", "true", Allows)]
    [InlineData("descheduler.alpha.kubernetes.io/prefer-no-eviction", "", Blocks)]
    [InlineData("autoscaling.cast.ai/removal-disabled", "true", Blocks)]
    [InlineData("autoscaling.cast.ai/removal-disabled", "false", Allows)]
    public void A_pod_may_opt_out_in_the_words_of_any_known_tool(string key, string value, bool expected)
    {
        App().Patch(Annotated(key, value));
        Expect(expected, key);
    }

    [Theory]
    [InlineData("Namespace", "default", "restow.io/pinned", "true", Blocks)]
    [InlineData("Namespace", "anchors", "restow.io/pinned", "true", Allows)]
    [InlineData("Deployment", "web", "restow.io/pinned", "true", Blocks)]
    [InlineData("Node", "dear", "restow.io/pinned", "true", Blocks)]
    [InlineData("Node", "dear", "karpenter.sh/do-not-disrupt", "true", Blocks)]
    [InlineData("Node", "dear", "cluster-autoscaler.kubernetes.io/scale-down-disabled", "true", Blocks)]
    [InlineData("Node", "dear", "cluster-autoscaler.kubernetes.io/scale-down-disabled", "false", Allows)]
    [InlineData("Node", "dear", "autoscaling.cast.ai/removal-disabled", "true", Blocks)]
    public void A_namespace_workload_or_node_may_opt_out(string kind, string name, string key, string value, bool expected)
    {
        App();
        Main.Find(kind, name).Patch(Annotated(key, value));
        Expect(expected, key);
    }

    [Theory]
    [InlineData("'node-role.kubernetes.io/worker':''", Allows)]
    [InlineData("'node-role.kubernetes.io/control-plane':''", Blocks)]
    [InlineData("'node-role.kubernetes.io/master':''", Blocks)]
    [InlineData("'autoscaling.cast.ai/removal-disabled':'true'", Blocks)]
    public void A_label_may_keep_even_an_empty_node(string label, bool expected)
    {
        Main.Find("Node", "dear").Patch(Labelled(label));
        Expect(expected, "dear");
    }

    [Theory]
    [InlineData("{'metadata':{'ownerReferences':[{'kind':'DaemonSet','name':'logs','controller':true}]}}", Allows)]
    [InlineData("{'metadata':{'annotations':{'kubernetes.io/config.mirror':'x'}}}", Allows)]
    [InlineData("{'metadata':{'deletionTimestamp':'2024-01-01T00:00:00Z'}}", Allows)]
    [InlineData("{'status':{'phase':'Succeeded'}}", Allows)]
    [InlineData("{'status':{'phase':'Failed'}}", Allows)]
    [InlineData("{'status':{'phase':'Pending'}}", Blocks)]
    [InlineData(null, Blocks)]
    public void A_node_is_released_with_only_daemon_static_finished_and_terminating_pods_left(string? leftover, bool expected)
    {
        App();
        Bystander("leftover", "dear").Patch(leftover);
        Expect(expected, "leftover");
    }
}
