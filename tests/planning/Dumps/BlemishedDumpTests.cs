using System.Text.Json.Nodes;
using Restow.Contracts.Plans;
using Restow.Planning.Tests.Support;
using Restow.Simulator;

namespace Restow.Planning.Tests.Dumps;

public sealed class BlemishedDumpTests : DumpTest
{
    private const string Redacted = "  status:\n    address: ***HIDDEN***:9000\n";

    [Theory]
    [InlineData("crs/widgets.yaml", "- apiVersion: example.test/v1\n  kind: Widget\n" + Redacted + "  spec:\n    target:\n      kind: Deployment\n")]
    [InlineData("audit.json", """{"kind":"EventList","apiVersion":"v1","items":[{"metadata":{"name":"e""")]
    [InlineData("events/default.json", """[{"metadata":{"name":"e"},"involvedObject":{"kind":"Pod"},***""")]
    [InlineData("maps.yaml", "apiVersion: v1\nkind: ConfigMap\nmetadata:\n" + Redacted)]
    public void A_broken_file_that_plays_no_part_is_skipped_with_a_warning(string name, string text)
    {
        Files.Write("dump/cluster.json", Both);
        Files.Write($"dump/{name}", text);

        var dump = Read(Files.PathOf("dump"));

        Assert.Equal(2, Assert.Single(dump.Clusters).Facts.Count);
        Assert.Contains(Path.GetFileName(name), Assert.Single(dump.Warnings, warning => warning.Code == "SkippedFile").Message);
    }

    [Theory]
    [InlineData("crs/mixed.yaml", "- apiVersion: example.test/v1\n  kind: Widget\n" + Redacted + "- apiVersion: policy/v1\n  kind: PodDisruptionBudget\n")]
    [InlineData("sub/all.json", """{"apiVersion":"v1","items":[{"kind":"Widget"},{"kin""")]
    [InlineData("pods/events.json", """[{"metadata":{"name":"p"},***""")]
    [InlineData("sub/list.json", """{"kind":"PodList","apiVersion":"v1","items":[***""")]
    public void A_broken_file_that_may_play_a_part_stops_the_run(string name, string text)
    {
        Files.Write("dump/cluster.json", Both);
        Files.Write($"dump/{name}", text);
        Assert.StartsWith($"dump/{name}, line ", Refusal(Files.PathOf("dump")));
    }

    [Theory]
    [InlineData("{\n  ***HIDDEN***,\n  \"items\": [")]
    [InlineData("{ apiVersion: \"v1\", \"items\": [ {\"a\": ")]
    [InlineData("{\"kind\": nope, \"note\": \"maximum configured depth\"}")]
    public void Broken_JSON_is_reported_as_that(string text) => Assert.Contains("not valid JSON", Refusal(Files.Write("c.json", text)));

    [Fact]
    public void A_dump_that_ends_inside_a_log_is_read_as_partial()
    {
        var dump = Read(Files.Write("info.txt", Both + "\n==== START logs for container app of pod default/p1 ====\nstarting\n"));

        Assert.Empty(dump.Clusters[0].PartlyKnownNodes);
        Assert.Contains("later namespaces", Assert.Single(dump.Warnings, warning => warning.Code == "PartialDump").Message);
    }

    [Fact]
    public void Objects_without_a_kind_take_it_from_their_folder()
    {
        Files.Write("dump/config/node/n1.json", $"{{{NodeBody}}}");
        Files.Write("dump/config/pod/services/p1.json", $"{{{PodBody}}}");
        Assert.Equal(["Node", "Pod"], Read(Files.PathOf("dump")).Clusters[0].Facts.Select(fact => fact.Key.Kind).Order());
    }

    [Theory]
    [InlineData("nothing", 1, "dear idle0")]
    [InlineData("one pod", 1, "")]
    [InlineData("a DaemonSet's pods", 1, "dear")]
    [InlineData("nothing", 12, "dear")]
    public async Task A_node_that_may_hold_pods_which_the_dump_lacks_is_no_saving(string missing, int idleNodes, string released)
    {
        var cluster = new ClusterBuilder("shop");
        cluster.Node("cheap", price: 1);
        cluster.Node("dear", price: 5);
        Enumerable.Range(0, idleNodes).ToList().ForEach(number => cluster.Node($"idle{number}", price: 5));
        cluster.Pod("anchor", "cheap");
        cluster.Deployment("web", ["dear"]);
        var other = cluster.Deployment("api", ["cheap"])[0];
        cluster.Add("apps/v1", "DaemonSet", "default", "logs").Patch($"{{'status':{{'numberReady':{(missing == "a DaemonSet's pods" ? 3 : 0)}}}}}");
        var items = cluster.Items.Where(item => missing != "one pod" || (string?)item["metadata"]!["name"] != other);
        var file = Files.Write("shop.json", new JsonArray([.. items.Select(item => item.DeepClone())]).ToJsonString());

        var plan = await RestowCli.JsonAsync<Plan>("plan", file);

        Assert.Equal(released, string.Join(' ', plan.Release.Select(node => node.Node)));
        Assert.All(plan.Slots.SelectMany(slot => slot.Moves), move => Assert.Equal("cheap", move.To.Node));
        Assert.Contains("partial", (await RestowCli.OutputAsync("plan", file)).Split('\n')[0]);
    }

    [Theory]
    [InlineData(true, "dear")]
    [InlineData(false, "")]
    public async Task A_node_with_only_DaemonSet_pods_is_empty_only_in_a_dump_of_every_namespace(bool listsNamespaces, string released)
    {
        var cluster = new ClusterBuilder("shop");
        cluster.Node("cheap", price: 1);
        cluster.Node("dear", price: 5);
        cluster.Pod("anchor", "cheap");
        cluster.Namespace("kube-system");
        cluster.DaemonSet("kube-proxy", new() { Namespace = "kube-system" });
        var items = cluster.Items.Where(item => listsNamespaces || (string?)item["kind"] != "Namespace");
        var file = Files.Write("shop.json", new JsonArray([.. items.Select(item => item.DeepClone())]).ToJsonString());

        var plan = await RestowCli.JsonAsync<Plan>("plan", file);

        Assert.Equal(released, string.Join(' ', plan.Release.Select(node => node.Node)));
    }
}
