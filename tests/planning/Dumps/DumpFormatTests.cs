using System.Formats.Tar;
using System.IO.Compression;
using System.Text;
using Restow.Contracts.Facts;
using Restow.Kubernetes.Dumps;
using Restow.Planning.Tests.Support;

namespace Restow.Planning.Tests.Dumps;

public sealed class DumpFormatTests : DumpTest
{
    private const string NodeList = $$"""{"kind":"NodeList","apiVersion":"v1","items":[{{{NodeBody}}}]}""";
    private const string PodList = $$"""{"apiVersion":"v1","items":[{{{PodBody}}}],"kind":"PodList"}""";
    private const string YamlNodes = "apiVersion: v1\nitems:\n- metadata:\n    name: n1\n  status:\n    allocatable:\n      cpu: 2\nkind: NodeList\n";
    private const string YamlPod = "apiVersion: v1\nkind: Pod\nmetadata:\n  name: p1\nspec:\n  nodeName: n1\n  containers:\n  - resources: {requests: {cpu: 0.5}}\n";
    private const string Log = "==== START logs for container c of pod default/p1 ====\n{\"kind\":\"Node\",\"metadata\":{\"name\":\"ghost\"}}\n{\"cut\n\u0001\tno line break"
        + "==== END logs for container c of pod default/p1 ====\n";

    private static readonly Dictionary<string, string> Layouts = new()
    {
        ["a List"] = Both,
        ["typed lists"] = NodeList + PodList,
        ["one object a line"] = $"{Node}\n{Pod}\n",
        ["a bare array"] = $"[{Node},{Pod}]",
        ["lists in a list"] = $$"""{"kind":"List","apiVersion":"v1","items":[{{NodeList}},{{PodList}}]}""",
        ["null items and unknown kinds"] = $$"""{"kind":"JobList","apiVersion":"batch/v1","items":null}{"kind":"Widget","spec":7}{{Both}}""",
        ["a namesake's typed list"] = $$$"""{"apiVersion":"longhorn.io/v1","items":[{"metadata":{"name":"disk"}}],"kind":"NodeList"}{{{Both}}}""",
        ["a kind in lower case"] = Both.Replace("\"Node\"", "\"node\""),
        ["everything twice"] = Both + Both,
        ["logs between JSON"] = $"{NodeList}\n{Log}{Log}{PodList}\n{Log}",
        ["logs between YAML"] = $"{YamlNodes}{Log}---\n{YamlPod}{Log}",
        ["messages around JSON"] = $"Warning: v1 ComponentStatus is deprecated\n{NodeList}\n[INFO] still going\n{PodList}\nCluster info dumped to standard output\n",
        ["a message before YAML"] = $"Warning: policy/v1beta1 is deprecated: use policy/v1\n{YamlNodes}---\n{YamlPod}",
        ["YAML documents"] = $"# a comment\n---\n{YamlNodes}---\n---\n{YamlPod}...\n",
        ["YAML appended to YAML"] = YamlNodes + YamlPod,
        ["YAML with anchors"] = "kind: Node\nmetadata: &m {name: n1}\nstatus: {allocatable: &a {cpu: 2}, capacity: *a}\n---\n"
            + "kind: Pod\nx: &s {nodeName: n1}\nmetadata: {name: p1}\nspec:\n  <<: *s\n  containers: [{resources: {requests: {cpu: 500m}}}]\n",
        ["Windows line ends"] = $"{YamlNodes}{Log}---\n{YamlPod}".Replace("\n", "\r\n"),
    };

    public static TheoryData<string> LayoutNames => [.. Layouts.Keys];

    [Theory]
    [MemberData(nameof(LayoutNames))]
    public void Every_layout_gives_the_same_facts_in_any_locale(string layout)
    {
        Locale.UseDecimalComma();
        AssertIsTheSample(Read(Files.Write("dump", Layouts[layout])));
    }

    [Theory]
    [InlineData("utf-8", true)]
    [InlineData("utf-16", true)]
    [InlineData("utf-16", false)]
    [InlineData("utf-16BE", true)]
    [InlineData("utf-32", true)]
    public void Every_Unicode_encoding_is_read(string name, bool marked)
    {
        var encoding = Encoding.GetEncoding(name);
        Assert.All([Both, Layouts["logs between YAML"]], text => AssertIsTheSample(Read(Files.Write("dump", [.. marked ? encoding.GetPreamble() : [], .. encoding.GetBytes(text)]))));
    }

    [Fact]
    public void Gzip_is_read_from_standard_input()
    {
        var dump = DumpReader.Read(["-"], () => new MemoryStream(Gzip(Encoding.UTF8.GetBytes(Both))), TestContext.Current.CancellationToken);

        AssertIsTheSample(dump);
        Assert.Equal("stdin", dump.Clusters[0].Name);
    }

    [Fact]
    public void A_support_bundle_is_read_packed_or_unpacked()
    {
        Files.Write("bundle/cluster-resources/nodes.json", $"[{{{NodeBody}}}]");
        Files.Write("bundle/cluster-resources/pods/default.json", $"[{{{PodBody}}}]");
        Files.Write("bundle/cluster-resources/pods-errors.json", """["forbidden"]""");
        Files.Write("bundle/default/p1/logs.txt", Node.Replace("n1", "ghost"));
        Files.Write("bundle/version", "1.2: {[");
        Files.Write("bundle/core", [0, 1, 2, 3, 0, 0, 0, 0]);
        using var tar = new MemoryStream();
        TarFile.CreateFromDirectory(Files.PathOf("bundle"), tar, includeBaseDirectory: true);

        Assert.All([Files.PathOf("bundle"), Files.Write("bundle.tar.gz", Gzip(tar.ToArray()))], path =>
        {
            AssertIsTheSample(Read(path));
            Assert.Equal("bundle", Read(path).Clusters[0].Name);
        });
    }

    [Fact]
    public void A_log_marker_is_found_wherever_the_read_buffer_ends()
    {
        foreach (var padding in Enumerable.Range((1 << 16) - 160, 170))
        {
            AssertIsTheSample(Read(Files.Write("dump", $"{NodeList.PadRight(padding)}\n{Log}{PodList}")));
        }
    }

    [Fact]
    public void Objects_larger_than_the_read_buffer_are_read()
    {
        var large = Pod.Replace("\"spec\"", $"\"padding\":\"{new string('x', 300_000)}\",\"spec\"");

        AssertIsTheSample(Read(Files.Write("dump", Both.Replace(Pod, $"{large},{large}"))));
    }

    [Fact]
    public void Of_an_object_that_was_dumped_twice_the_newer_counts()
    {
        var newer = Node.Replace("\"n1\"", "\"n1\",\"resourceVersion\":\"10\"");
        var older = Node.Replace("\"n1\"", "\"n1\",\"resourceVersion\":\"9\"").Replace("\"2\"", "\"64\"");

        AssertIsTheSample(Read(Files.Write("dump", newer + older + Pod)));
    }

    [Fact]
    public void A_label_that_YAML_leaves_unquoted_keeps_its_spelling()
    {
        var dump = Read(Files.Write("dump", "kind: Node\nmetadata:\n  name: n1\n  labels: {a: 1.10, b: 5e10, c: 007, d: true, e: no}\n"));

        Assert.Equal(["1.10", "5e10", "007", "true", "no"], dump.Clusters[0].Facts[0].Labels.Values);
    }

    [Fact]
    public void Raw_objects_come_with_their_kinds() =>
        Assert.Equal(["Node n1", "Pod p1"], DumpObjects.Read(Files.Write("dump", NodeList + PodList)).Select(found => $"{found.Kind} {found.Item.GetProperty("metadata").GetProperty("name")}"));

    internal static byte[] Gzip(byte[] bytes)
    {
        using var packed = new MemoryStream();
        using (var gzip = new GZipStream(packed, CompressionLevel.Fastest))
        {
            gzip.Write(bytes);
        }

        return packed.ToArray();
    }

    private static void AssertIsTheSample(Dump dump)
    {
        Assert.Collection(
            Assert.Single(dump.Clusters).Facts.OrderBy(fact => fact.Name, StringComparer.Ordinal),
            node => Assert.Equal(("n1", 2000), (node.Name, ((NodeFact)node).Allocatable["cpu"])),
            pod => Assert.Equal(("n1", 500), (((PodFact)pod).NodeName, ((PodFact)pod).Shape.Requests["cpu"])));
        Assert.Empty(dump.Warnings);
    }
}
