using System.Text.Json.Nodes;
using Restow.Simulator.Objects;

namespace Restow.Simulator.Tests.Conformance;

public sealed class WriteTests : ConformanceTest
{
    [Fact]
    public async Task A_dry_run_returns_the_pod_with_its_defaults_and_stores_nothing()
    {
        await Cluster.StartAsync();
        var onlyLimits = new WorkloadOptions { PodSpec = """{"containers":[{"name":"app","image":"app","resources":{"limits":{"cpu":"2"}}}]}""" };

        var reply = await CreatePodAsync("one", NodeA, onlyLimits, "?dryRun=All");

        Assert.Equal((201, "Pending"), (reply.Code, reply.Item.Phase));
        Assert.Equal("2", reply.Item.Spec.Items("containers").Single().Text("resources", "requests", "cpu"));
        Assert.Equal([300, 300], reply.Item.Spec.Items("tolerations").Select(toleration => toleration.Count("tolerationSeconds")));
        Assert.Empty(await PodNamesAsync());
    }

    [Fact]
    public async Task A_name_is_taken_once_even_in_a_dry_run()
    {
        Cluster.Builder.Pod("one", NodeA);
        await Cluster.StartAsync();

        Assert.Equal((409, "AlreadyExists"), (await CreatePodAsync("one", NodeB)).Refusal);
        Assert.Equal((409, "AlreadyExists"), (await CreatePodAsync("one", NodeB, query: "?dryRun=All")).Refusal);
    }

    [Fact]
    public async Task A_stale_version_in_a_patch_conflicts_and_another_uid_is_invalid()
    {
        await Cluster.StartAsync();
        var before = await Cluster.GetAsync(Kinds.Node, NodeA);
        await Cluster.PatchAsync(Kinds.Node, NodeA, """{"spec":{"unschedulable":true}}""");
        var path = Cluster.PathOf(Kinds.Node, NodeA);

        Assert.Equal((409, "Conflict"), (await Api.PatchAsync(path, Metadata("resourceVersion", before.ResourceVersion))).Refusal);
        Assert.Equal((422, "Invalid"), (await Api.PatchAsync(path, Metadata("uid", "another"))).Refusal);
        Assert.Equal(200, (await Api.PatchAsync(path, Metadata("uid", before.Uid))).Code);
    }

    [Fact]
    public async Task A_patch_that_changes_nothing_makes_no_new_version_and_status_is_not_patched()
    {
        Cluster.Builder.Pod("one", NodeA);
        await Cluster.StartAsync();
        var before = await Cluster.GetAsync(Kinds.Pod, "one");

        var after = await Cluster.PatchAsync(Kinds.Pod, "one", """{"metadata":{"annotations":{"absent":null}},"status":{"phase":"Failed"}}""");

        Assert.Equal((before.ResourceVersion, "Running"), (after.ResourceVersion, after.Phase));
    }

    [Fact]
    public async Task Bad_changes_to_a_pod_are_refused()
    {
        Cluster.Builder.Pod("one", NodeA);
        await Cluster.StartAsync();
        string[] patches =
        [
            """{"spec":{"nodeName":"elsewhere"}}""",
            """{"metadata":{"labels":{"plan":"has spaces"}}}""",
            """{"metadata":{"annotations":{"controller.kubernetes.io/pod-deletion-cost":"-2147483649"}}}""",
        ];

        foreach (var patch in patches)
        {
            Assert.Equal((422, "Invalid"), (await Api.PatchAsync(Cluster.PathOf(Kinds.Pod, "one"), patch)).Refusal);
        }

        Assert.Equal((422, "Invalid"), (await CreatePodAsync("Upper", NodeA)).Refusal);
        Assert.Equal((400, "BadRequest"), (await Api.SendAsync(HttpMethod.Post, Cluster.PathOf(Kinds.Pod), "{")).Refusal);
        var badQuantity = new WorkloadOptions { PodSpec = """{"overhead":{"cpu":"lots"}}""" };
        Assert.Equal((400, "BadRequest"), (await CreatePodAsync("two", NodeA, badQuantity)).Refusal);
    }

    [Fact]
    public async Task A_running_pod_is_deleted_gracefully_and_only_if_its_preconditions_hold()
    {
        Cluster.Builder.Pod("one", NodeA);
        await Cluster.StartAsync();
        var (pod, path) = (await Cluster.GetAsync(Kinds.Pod, "one"), Cluster.PathOf(Kinds.Pod, "one"));

        Assert.Equal((409, "Conflict"), (await Api.DeleteAsync(path, """{"preconditions":{"uid":"another"}}""")).Refusal);
        Assert.Equal((409, "Conflict"), (await Api.DeleteAsync(path, """{"preconditions":{"resourceVersion":"1"}}""")).Refusal);
        var options = new JsonObject { ["preconditions"] = new JsonObject { ["uid"] = pod.Uid, ["resourceVersion"] = pod.ResourceVersion } };
        var deleted = (await Api.DeleteAsync(path, options.ToJsonString())).Item;

        Assert.Equal((true, true, 30), (deleted.Deleting, deleted.Ready, deleted.Json.Count("metadata", "deletionGracePeriodSeconds")));
        await UntilGoneAsync(Kinds.Pod, "one");
    }

    [Fact]
    public async Task A_deleted_node_goes_at_once_unless_a_finalizer_holds_it()
    {
        var held = Cluster.AddNode("held", patch: """{"metadata":{"finalizers":["example.test/termination"]}}""");
        await Cluster.StartAsync();

        Assert.Equal("Success", (await Api.DeleteAsync(Cluster.PathOf(Kinds.Node, NodeA))).Body.Text("status"));
        Assert.Null(await Cluster.FindAsync(Kinds.Node, NodeA));
        Assert.True((await Api.DeleteAsync(Cluster.PathOf(Kinds.Node, held))).Item.Deleting);
        await Cluster.PatchAsync(Kinds.Node, held, Metadata("finalizers", null));
        Assert.Null(await Cluster.FindAsync(Kinds.Node, held));
    }

    [Fact]
    public async Task Of_two_updates_to_one_version_of_a_lease_only_the_first_wins()
    {
        await Cluster.StartAsync();
        var lease = (await Api.PostAsync(Cluster.PathOf("Lease"), JsonNode.Parse("""{"metadata":{"name":"agent"},"spec":{"holderIdentity":"a"}}""")!)).Item;
        var path = Cluster.PathOf("Lease", "agent");

        Assert.Equal(200, (await Api.PutAsync(path, lease.Edit().Merge("""{"spec":{"holderIdentity":"b"}}"""))).Code);
        Assert.Equal((409, "Conflict"), (await Api.PutAsync(path, lease.Edit().Merge("""{"spec":{"holderIdentity":"c"}}"""))).Refusal);
        Assert.Equal((422, "Invalid"), (await Api.PutAsync(path, lease.Edit().Merge(Metadata("resourceVersion", null)))).Refusal);
        Assert.Equal("b", (await Cluster.GetAsync("Lease", "agent")).Spec.Text("holderIdentity"));
    }

    [Fact]
    public async Task A_quota_reports_its_use_and_refuses_the_pod_that_would_exceed_it()
    {
        Cluster.Builder.Deployment("cart", [NodeA], new() { Cpu = 1.5 });
        Cluster.Builder.Quota("team", """{"requests.cpu":"2","pods":"5"}""");
        await Cluster.StartAsync();
        var used = (await Cluster.GetAsync(Kinds.Quota, "team")).Status.At("used");
        Assert.Equal(("1500m", "1"), (used.Text("requests.cpu"), used.Text("pods")));

        var refused = await CreatePodAsync("big", NodeB, query: "?dryRun=All");

        Assert.Equal((403, "Forbidden"), refused.Refusal);
        Assert.Equal(
            "pods \"big\" is forbidden: exceeded quota: team, requested: requests.cpu=1, used: requests.cpu=1500m, limited: requests.cpu=2",
            refused.Body.Text("message"));
        Assert.Equal(201, (await CreatePodAsync("small", NodeB, new() { Cpu = 0.5 })).Code);
        await UntilAsync(Kinds.Quota, "team", quota => quota.Status.Text("used", "requests.cpu") == "2");
    }

    [Fact]
    public async Task A_quota_applies_only_in_its_scope_and_wants_its_resources_stated()
    {
        Cluster.Builder.Quota("jobs", """{"limits.cpu":"4"}""").Merge("""{"spec":{"scopes":["Terminating"]}}""");
        await Cluster.StartAsync();

        Assert.Equal(201, (await CreatePodAsync("service", NodeA)).Code);
        var refused = await CreatePodAsync("job", NodeA, new() { PodSpec = """{"activeDeadlineSeconds":600}""" });
        Assert.Contains("failed quota: jobs: must specify limits.cpu", refused.Body.Text("message"), StringComparison.Ordinal);
    }
}
