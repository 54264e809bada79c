using Restow.Kubernetes.Objects;
using Restow.Simulator.Objects;

namespace Restow.Simulator.Tests.Conformance;

public sealed class ReadTests : ConformanceTest
{
    [Fact]
    public async Task Every_kind_that_Restow_reads_can_be_listed_across_namespaces()
    {
        await Cluster.StartAsync();

        foreach (var kind in ResourceKinds.All)
        {
            var list = (await Api.GetAsync(Testing.KubeApi.PathOf(kind.Kind))).Succeeded().Body;
            Assert.Equal(($"{kind.Kind}List", kind.ApiVersion), (list.Text("kind"), list.Text("apiVersion")));
            Assert.NotEmpty(list.Text("metadata", "resourceVersion")!);
            Assert.DoesNotContain(list.Items("items"), item => item.Has("kind"));
        }
    }

    [Fact]
    public async Task Later_pages_show_the_moment_of_the_first()
    {
        var names = Cluster.Builder.Deployment("cart", [NodeA, NodeA, NodeB]);
        await Cluster.StartAsync();

        var first = (await Api.GetAsync($"{Cluster.PathOf(Kinds.Pod)}?limit=2")).Body;
        (await CreatePodAsync("late", NodeB)).Succeeded();
        var second = (await Api.GetAsync($"{Cluster.PathOf(Kinds.Pod)}?limit=2&continue={first.Text("metadata", "continue")}")).Body;

        Assert.Equal(names.Order(StringComparer.Ordinal), first.Items("items").Concat(second.Items("items")).Select(item => item.Text("metadata", "name")));
        Assert.Equal(first.Text("metadata", "resourceVersion"), second.Text("metadata", "resourceVersion"));
        Assert.Null(second.Text("metadata", "continue"));
    }

    [Fact]
    public async Task Label_and_field_selectors_narrow_a_list()
    {
        Cluster.Builder.Pod("one", NodeA, new() { Labels = new Dictionary<string, string> { ["tier"] = "web" } });
        Cluster.Builder.Pod("two", NodeB);
        await Cluster.StartAsync();
        (string Query, string Expected)[] cases =
        [
            ("labelSelector=app=one", "one"),
            ("labelSelector=app!=one", "two"),
            ("labelSelector=tier", "one"),
            ("labelSelector=!tier", "two"),
            ("labelSelector=app in (one, two),tier notin (web)", "two"),
            ($"fieldSelector=spec.nodeName={NodeB}", "two"),
            ($"fieldSelector=spec.nodeName!={NodeB},status.phase=Running", "one"),
        ];

        foreach (var (query, expected) in cases)
        {
            Assert.Equal(expected, Assert.Single(await Api.ListAsync(Kinds.Pod, Cluster.Namespace, query)).Name);
        }

        Assert.Equal((400, "BadRequest"), (await Api.GetAsync($"{Cluster.PathOf(Kinds.Pod)}?fieldSelector=spec.colour=red")).Refusal);
        Assert.Equal((400, "BadRequest"), (await Api.GetAsync($"{Cluster.PathOf(Kinds.Pod)}?labelSelector=a b")).Refusal);
    }

    [Fact]
    public async Task A_watch_resumes_after_a_list_and_follows_objects_in_and_out_of_its_selection()
    {
        Cluster.Builder.Pod("one", NodeA);
        await Cluster.StartAsync();
        var version = (await Api.GetAsync(Cluster.PathOf(Kinds.Pod))).Body.Text("metadata", "resourceVersion");

        foreach (var labels in (string[])["""{"tier":"web"}""", """{"other":"x"}""", """{"tier":null}"""])
        {
            await Cluster.PatchAsync(Kinds.Pod, "one", """{"metadata":{"labels":""" + labels + "}}");
        }

        var watch = await Api.WatchAsync(Cluster.PathOf(Kinds.Pod), $"resourceVersion={version}&labelSelector=tier", Cancellation);
        var events = await watch.Take(3).ToListAsync(Cancellation);
        Assert.Equal(["ADDED", "MODIFIED", "DELETED"], events.Select(change => change.Text("type")));
        Assert.All(events, change => Assert.Equal(Kinds.Pod, change.Text("object", "kind")));
        Assert.Equal("web", events[2].Text("object", "metadata", "labels", "tier"));
    }

    [Fact]
    public async Task A_watch_with_no_version_starts_with_what_exists_and_ends_at_its_timeout()
    {
        Cluster.Builder.Pod("one", NodeA);
        await Cluster.StartAsync();

        var events = await (await Api.WatchAsync(Cluster.PathOf(Kinds.Pod), "timeoutSeconds=2", Cancellation)).ToListAsync(Cancellation);

        Assert.Equal([("ADDED", "one")], events.Select(change => (change.Text("type"), change.Text("object", "metadata", "name"))));
    }

    [Fact]
    public async Task A_bookmark_carries_a_version()
    {
        await Cluster.StartAsync(new() { BookmarkInterval = TimeSpan.FromMilliseconds(20) });

        // A real server sends one two seconds before the time-out.
        const string Query = "resourceVersion=0&allowWatchBookmarks=true&timeoutSeconds=6&labelSelector=app=none";
        var watch = await Api.WatchAsync(Cluster.PathOf(Kinds.Pod), Query, Cancellation);

        // It sends none unless the version has moved on, so something changes outside the selection.
        (await CreatePodAsync("other", NodeA)).Succeeded();
        var mark = await watch.FirstAsync(change => change.Text("type") == "BOOKMARK", Cancellation);

        Assert.Equal(Kinds.Pod, mark.Text("object", "kind"));
        Assert.NotEmpty(mark.Text("object", "metadata", "resourceVersion")!);
    }

    [Fact]
    public async Task A_missing_object_is_a_Status_that_names_it()
    {
        await Cluster.StartAsync();

        var reply = await Api.GetAsync(Cluster.PathOf(Kinds.Deployment, "ghost"));

        Assert.Equal((404, "NotFound"), reply.Refusal);
        Assert.Equal(("Status", "deployments.apps \"ghost\" not found"), (reply.Body.Text("kind"), reply.Body.Text("message")));
    }
}
