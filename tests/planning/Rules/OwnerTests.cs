using Restow.Contracts.Facts;
using Restow.Contracts.Plans;
using Restow.Planning.Tests.Support;
using Restow.Simulator;
using static Restow.Planning.Tests.Support.Manifests;

namespace Restow.Planning.Tests.Rules;

/// <summary>Pods whose owner is no plain Deployment, or that crash-loop.</summary>
public sealed class OwnerTests : Scene
{
    private const string Kruise = "apps.kruise.io/v1alpha1";
    private const string Postgres = "postgresql.cnpg.io/v1";

    public OwnerTests()
    {
        Held("peer");
        Cheap();
        Dear();
    }

    [Theory]
    [InlineData(null, Allows, "")]
    [InlineData("{'spec':{'strategy':{'canary':null,'blueGreen':{}}}}", Allows, "")]
    [InlineData("{'status':{'observedGeneration':'7b9f6c5d4'}}", Allows, "")]
    [InlineData("{'status':{'stableRS':'earlier','phase':'Progressing'}}", Blocks, "Rollout web, which is rolling out")]
    [InlineData("{'status':{'pauseConditions':[{'reason':'CanaryPauseStep'}]}}", Blocks, "rolling out")]
    [InlineData("{'status':{'abort':true}}", Blocks, "rolling out")]
    [InlineData("{'metadata':{'generation':2}}", Blocks, "rolling out")]
    [InlineData("{'spec':{'restartAt':'2024-01-01T23:59:00Z'}}", Blocks, "rolling out")]
    [InlineData("{'spec':{'strategy':{'canary':null,'blueGreen':{}}},'status':{'blueGreen':{'activeSelector':'earlier'}}}", Blocks, "rolling out")]
    [InlineData("{'spec':{'paused':true}}", Blocks, "paused")]
    [InlineData("{'spec':{'strategy':{'canary':{'maxSurge':0}}}}", Blocks, "maxSurge")]
    [InlineData("{'metadata':{'annotations':{'restow.io/pinned':'true'}}}", Blocks, "on Rollout web")]
    public void A_Rollout_surges_only_while_it_is_fully_promoted(string? patch, bool expected, string reason)
    {
        Rollout().Patch(patch);
        Expect(expected, reason);
    }

    [Fact]
    public void A_Rollout_is_told_from_the_Deployment_of_its_name()
    {
        Main.Add("apps/v1", "Deployment", "default", "web").Patch("{'spec':{'replicas':0,'paused':true}}");
        Rollout();
        Assert.Equal("Rollout", Expect(Allows).Slots.Single().Moves.Single().WorkloadKind);
    }

    [Theory]
    [InlineData(Kruise, "CloneSet", null)]
    [InlineData("apps.kruise.io/v1beta1", "StatefulSet", "StatefulSet.apps.kruise.io")]
    [InlineData("v1", "ReplicationController", null)]
    [InlineData("apps/v1", "ReplicaSet", null)]
    public void Other_controllers_restart_with_the_flag_and_within_their_budget(string apiVersion, string kind, string? named)
    {
        Owned(apiVersion, kind, named: named);
        Expect(Blocks, "--allow-restarts");

        Options = Options with { AllowRestarts = true };
        Expect(Allows);

        Main.Budget("db", """{"minAvailable":2}""");
        Expect(Blocks, "allows no disruption now");
    }

    [Theory]
    [InlineData("{'status':{'updatedReplicas':1}}", "earlier version")]
    [InlineData("{'metadata':{'generation':2}}", "earlier version")]
    [InlineData("{'spec':{'replicas':3}}", "asks for 3")]
    public void A_CloneSet_that_is_not_settled_stays(string patch, string reason)
    {
        Options = Options with { AllowRestarts = true };
        Owned(Kruise, "CloneSet").Patch(patch);
        Expect(Blocks, reason);
    }

    [Theory]
    [InlineData(false, Allows)]
    [InlineData(true, Blocks)]
    public void A_CloneSet_that_would_delete_its_claims_stays(bool discards, bool expected)
    {
        Options = Options with { AllowRestarts = true };
        Owned(Kruise, "CloneSet").Patch(discards ? "{'spec':{'scaleStrategy':{'disablePVCReuse':true}}}" : null);
        Main.Find("Pod", "db-0").Patch($"{{'spec':{Main.Claim("data", "ReadWriteOnce")}}}");
        Expect(expected, "delete its claims");
    }

    [Theory]
    [InlineData(true, "Cluster", null, Allows)]
    [InlineData(true, "Pod", null, Allows)]
    [InlineData(true, null, null, Blocks)]
    [InlineData(false, "Cluster", null, Blocks)]
    [InlineData(true, "Cluster", "Switchover in progress", Blocks)]
    public void An_operator_s_pod_needs_both_the_flag_and_the_mark(bool flag, string? marked, string? phase, bool expected)
    {
        Options = Options with { AllowRestarts = flag };
        Owned(Postgres, "Cluster", named: "Cluster.postgresql.cnpg.io").Patch($"{{'status':{{'phase':'{phase ?? "Cluster in healthy state"}'}}}}");
        if (marked is not null)
        {
            Main.Find(marked, marked == "Pod" ? "db-0" : "db").Patch(Annotated(RestowAnnotations.Restartable, "true"));
        }

        Expect(expected, phase is null ? "restow.io/restartable=true with --allow-restarts" : "at work");
    }

    [Theory]
    [InlineData("EphemeralRunner", "Always", Blocks)]
    [InlineData("TaskRun", "Never", Blocks)]
    [InlineData("Broker", "Always", Allows)]
    public void A_pod_in_the_middle_of_a_job_stays_whatever_its_marks(string kind, string restartPolicy, bool expected)
    {
        Options = Options with { AllowRestarts = true };
        Owned("example.test/v1", kind, new()
        {
            Annotations = new Dictionary<string, string> { [RestowAnnotations.Restartable] = "true" },
            PodSpec = $$"""{"restartPolicy":"{{restartPolicy}}"}""",
        });
        Expect(expected, "middle of a job");
    }

    [Theory]
    [InlineData(true, null, Allows, "")]
    [InlineData(false, null, Blocks, "crash-looping for long, so no replacement would turn Ready; --allow-restarts")]
    [InlineData(true, "{'startTime':'2024-01-01T23:50:00Z','conditions':[{'type':'Ready','status':'False'}]}", Blocks, "not Ready")]
    [InlineData(true, "{'containerStatuses':[{'restartCount':0,'state':{'running':{}}}]}", Blocks, "not Ready")]
    [InlineData(true, "{'containerStatuses':[{'restartCount':9,'state':{'running':{'startedAt':'2024-01-01T20:00:00Z'}}}]}", Blocks, "not Ready")]
    [InlineData(true, "{'containerStatuses':[{'restartCount':9,'state':{'running':{'startedAt':'2024-01-01T23:59:50Z'}}}]}", Allows, "")]
    [InlineData(true, "{'conditions':[{'type':'Ready','status':'False','lastTransitionTime':'2024-01-01T23:58:00Z'}]}", Allows, "")]
    public void A_pod_restarts_if_it_has_been_crash_looping_for_long(bool flag, string? status, bool expected, string reason)
    {
        Options = Options with { AllowRestarts = flag };
        App().Patch(OtherWorkloads.CrashLooping).Patch(status is null ? null : $"{{'status':{status}}}");
        ByRestartOfCrashLoop();
        Expect(expected, reason);
    }

    [Theory]
    [InlineData("'currentHealthy':1,'desiredHealthy':1", "IfHealthyBudget", Allows)]
    [InlineData("'currentHealthy':0,'desiredHealthy':1", "IfHealthyBudget", Blocks)]
    [InlineData("'currentHealthy':0,'desiredHealthy':1", "AlwaysAllow", Allows)]
    public void A_spent_budget_lets_a_crash_looping_pod_go_as_the_Eviction_API_does(string status, string policy, bool expected)
    {
        Options = Options with { AllowRestarts = true };
        App().Patch(OtherWorkloads.CrashLooping);
        ByRestartOfCrashLoop();
        Main.Budget("web", $$"""{"minAvailable":1,"unhealthyPodEvictionPolicy":"{{policy}}"}""").Patch($"{{'status':{{{status}}}}}");
        Expect(expected, "allows no disruption");
    }

    [Theory]
    [InlineData(200, Allows)]
    [InlineData(1, Blocks)]
    public void A_crash_looping_pod_does_not_keep_its_siblings_from_surging(int restarts, bool expected)
    {
        App(siblings: "peer");
        Main.Items[^1].Patch(OtherWorkloads.CrashLooping)["status"]!["containerStatuses"]![0]!["restartCount"] = restarts;
        Expect(expected, "not Ready");
    }

    [Theory]
    [InlineData(true, Allows)]
    [InlineData(false, Blocks)]
    public void Its_siblings_restart_only_if_a_budget_can_spare_them(bool hasBudget, bool expected)
    {
        Options = Options with { AllowRestarts = true };
        Held("other");
        Stateful(siblings: ["peer", "other"]);
        Main.Find("Pod", "db-1").Patch(OtherWorkloads.CrashLooping);
        if (hasBudget)
        {
            Main.Budget("db", """{"minAvailable":1}""").Patch("{'status':{'disruptionsAllowed':1}}");
        }

        Expect(expected, "db-1, that is crash-looping");
    }

    [Theory]
    [InlineData("OrderedReady", 0)]
    [InlineData("Parallel", 1)]
    public void No_pod_restarts_that_its_StatefulSet_would_not_replace(string policy, int released)
    {
        Options = Options with { AllowRestarts = true, AllowCollapse = true };
        Main.StatefulSet("db", ["peer", "dear", "cheap"], new() { Spec = $$"""{"podManagementPolicy":"{{policy}}"}""" });
        Main.Find("Pod", "db-0").Patch(OtherWorkloads.CrashLooping);
        Main.Budget("db", """{"minAvailable":1}""").Patch("{'status':{'disruptionsAllowed':1}}");
        Assert.Equal(released, PlanBy(SolverKind.Auto).Release.Count);
    }
}
