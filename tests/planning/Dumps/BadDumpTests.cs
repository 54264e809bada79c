using System.Text;
using Restow.Contracts;
using Restow.Kubernetes.Dumps;

namespace Restow.Planning.Tests.Dumps;

public sealed class BadDumpTests : DumpTest
{
    [Theory]
    [InlineData("{\n\"items\": [\n{\"kind\":", "dump, line 3: the JSON ends in the middle of a value; the file looks cut short")]
    [InlineData($"{Node}\n{{\n\"kind\": Pod}}", "dump, line 3: this is not valid JSON at column 9")]
    [InlineData("kind: Node\nmetadata:\n  name: a\n   b: [", "dump, line 4: this is not valid YAML")]
    [InlineData("apiVersion: v1\nitems:\n- kind: Node\n  metadata: {name: n1}\n", "dump, line 1: the list that starts here never states its kind; the file looks cut short")]
    [InlineData("kind: Node\nmetadata:\n  name: \"\\UFFFFFFFF\"", "dump, line 3: this is not valid YAML")]
    [InlineData("kind: Node\nmetadata: &loop {name: *loop}", "dump, line 2: the YAML alias *loop names no finished anchor")]
    [InlineData("{\"kind\":\"List\",\"apiVersion\":\"v1\",\"items\":[\n{\"metadata\":{}}]}", "dump, line 2: this item of the list has no kind")]
    [InlineData($"{Node}\n{{\"kind\":\"Pod\"}}", "dump, line 2: a Pod has no metadata.name")]
    [InlineData("PK\u0003\u0004\0\0\0\0", "dump: this is a zip archive; unpack it and give the folder")]
    [InlineData("NAME   STATUS   ROLES\nn1     Ready    <none>\n", "dump: found no nodes")]
    [InlineData(Pod, "dump: found no nodes")]
    [InlineData("", "dump: found no nodes")]
    public void A_bad_dump_is_refused_with_its_file_place_and_cause(string text, string expected) => Assert.StartsWith(expected, Refusal(Files.Write("dump", text)));

    [Fact]
    public void A_bad_quantity_after_logs_is_placed_on_its_own_line()
    {
        var text = $"{Node}\n==== START logs for c ====\n1\n2\n==== END logs for c ====\n{Pod.Replace("0.5", "\"half\"")}";

        Assert.StartsWith("dump, line 6: Pod p1: spec.containers[0].resources.requests.cpu is \"half\"", Refusal(Files.Write("dump", text)));
    }

    [Fact]
    public void JSON_that_is_cut_anywhere_is_refused() =>
        Assert.All(Enumerable.Range(1, Both.Length - 1), length => Assert.Contains("cut short", Refusal(Files.Write("dump", Both[..length]))));

    [Fact]
    public void Gzip_that_is_cut_short_is_refused() =>
        Assert.Equal("dump.gz: the archive is damaged or cut short", Refusal(Files.Write("dump.gz", DumpFormatTests.Gzip(Encoding.UTF8.GetBytes(Both))[..^6])));

    [Fact]
    public void A_legacy_code_page_is_refused_only_where_it_garbles_a_name()
    {
        Assert.Single(Read(Files.Write("dump", Encoding.Latin1.GetBytes("kind: Node\nmetadata: {name: n1, annotations: {owner: Zoë}}"))).Clusters);
        Assert.Equal("dump, line 1: the name of this Node is not valid UTF-8", Refusal(Files.Write("dump", Encoding.Latin1.GetBytes("kind: Node\nmetadata: {name: zoë}"))));
    }

    [Fact]
    public void A_missing_path_is_refused() => Assert.Equal("nowhere: there is no such file or folder", Refusal(Files.PathOf("nowhere")));

    [Fact]
    public void An_alias_bomb_is_refused_before_it_expands()
    {
        var levels = Enumerable.Range(1, 30).Select(level => $"  - &a{level} [{string.Join(',', Enumerable.Repeat($"*a{level - 1}", 10))}]\n");

        Assert.Contains("aliases expand", Refusal(Files.Write("dump", $"kind: Node\nx:\n  - &a0 lol\n{string.Concat(levels)}")));
    }

    [Theory]
    [InlineData("{\"a\":")]
    [InlineData("a: ")]
    public void Nesting_past_the_limit_is_refused(string opening) =>
        Assert.Equal("dump, line 1: the nesting is deeper than the limit of 200 levels", Refusal(Files.Write("dump", opening + new string('[', 100_000))));

    [Fact]
    public void An_object_past_the_size_limit_is_refused()
    {
        var bytes = new byte[3 * DumpLimits.ObjectBytes / 2];
        bytes.AsSpan().Fill((byte)'x');
        "{\"a\":\""u8.CopyTo(bytes);

        var refusal = Assert.Throws<InputException>(() => DumpReader.Read(["-"], () => new MemoryStream(bytes), TestContext.Current.CancellationToken));

        Assert.Equal("stdin, line 1: one object or line is larger than the limit of 64 MiB", refusal.Message);
    }

    [Fact]
    public void A_broken_list_deep_in_a_bundle_is_fatal_and_another_tools_broken_file_is_not()
    {
        Files.Write("bundle/all.json", Both);
        Files.Write("bundle/etcd/health.json", "{\"healthy\": tru");
        Assert.Equal("SkippedFile", Assert.Single(Read(Files.PathOf("bundle")).Warnings).Code);

        Files.Write("bundle/shop/pods.json", Both[..^9]);
        Assert.StartsWith("bundle/shop/pods.json, line 1:", Refusal(Files.PathOf("bundle")));
    }

    [Theory]
    [InlineData(Both)]
    [InlineData("apiVersion: v1\nitems:\n- kind: Node\n  metadata: &m\n    name: \"n1\"\n    labels: {a: 'b', c: [*m]}\n  status: |\n    text\nkind: List\n")]
    public void Damage_to_any_byte_gives_a_result_or_a_refusal_but_never_a_crash(string sample)
    {
        var random = new Random(1);
        byte[] stray = [.. "{}[]\",:-&*!|?#%\\\n\t 0"u8, 0, 0xFF, 0xC3];
        var refused = 0;
        for (var round = 0; round < 1500; round++)
        {
            var bytes = Encoding.UTF8.GetBytes(sample);
            bytes[random.Next(bytes.Length)] = stray[random.Next(stray.Length)];
            var fault = Record.Exception(() => DumpReader.Read(["-"], () => new MemoryStream(bytes), TestContext.Current.CancellationToken));
            Assert.True(fault is null or InputException, $"{Encoding.Latin1.GetString(bytes)}\n{fault}");
            refused += fault is null ? 0 : 1;
        }

        Assert.NotEqual(0, refused);
    }
}
