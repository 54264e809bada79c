using System.CommandLine;
using System.Globalization;
using Restow.Cli.Output;
using Restow.Contracts.Api;

namespace Restow.Cli.Client;

/// <summary>One run of a client command: its arguments, its server and its terminal.</summary>
internal sealed class Call(ParseResult arguments, OutputFormat format, Func<ServerClient> connect, CancellationToken cancellation) : IDisposable
{
    private ServerClient? _server;

    public ParseResult Arguments => arguments;

    public OutputFormat Format => format;

    public CancellationToken Cancellation => cancellation;

    public TextWriter Output => arguments.InvocationConfiguration.Output;

    public TextWriter Error => arguments.InvocationConfiguration.Error;

    public ServerClient Server => _server ??= connect();

    public int ExitCode { get; set; } = CommandLine.Done;

    public static string Time(DateTimeOffset? time) => time?.UtcDateTime.ToString("yyyy-MM-dd HH:mm:ss'Z'", CultureInfo.InvariantCulture) ?? "-";

    /// <summary>Fit to be one segment of a path.</summary>
    public string Segment(Argument<string> name) => Uri.EscapeDataString(arguments.GetRequiredValue(name));

    /// <summary>Each flag that was given becomes the query parameter of the same name.</summary>
    public string Query(params Option<string>[] flags) =>
        string.Join('&', flags.Where(flag => arguments.GetValue(flag) is not null).Select(flag => $"{flag.Name[2..]}={Uri.EscapeDataString(arguments.GetValue(flag)!)}"));

    public Task<T> GetAsync<T>(string path) => Server.ReadAsync<T>(HttpMethod.Get, path, body: null, cancellation);

    public Task<T> PostAsync<T>(string path, object? body = null) => Server.ReadAsync<T>(HttpMethod.Post, path, body, cancellation);

    public async Task DeleteAsync(string path, string done)
    {
        (await Server.SendAsync(HttpMethod.Delete, path, body: null, cancellation)).Dispose();
        Note(done);
    }

    public void Note(string text) => Error.WriteLine(TerminalText.Clean(text));

    public void Write<T>(T value, Action<Report> asTable)
    {
        if (format != OutputFormat.Table)
        {
            DataWriter.Write(value, format, Output);
            return;
        }

        var report = Report.For(Output);
        asTable(report);
        Output.Write(report.ToString());
    }

    /// <summary>Names and values, one pair a line. A pair with no value is left out.</summary>
    public void WritePairs<T>(T value, params (string Name, string? Value)[] pairs) =>
        Write(value, report => report.Columns(null, pairs.Where(pair => !string.IsNullOrEmpty(pair.Value)).Select(pair => new[] { pair.Name, pair.Value! })));

    public async Task ListAsync<T>(string path, string[] headings, Func<T, string?[]> row) => WriteList(await GetAsync<Page<T>>(path), headings, row);

    public void WriteList<T>(Page<T> page, string[] headings, Func<T, string?[]> row)
    {
        Write(page, report => report.Columns(headings, page.Items.Select(item => row(item).Select(cell => cell ?? "-").ToArray())));
        if (page.Next is not null && format == OutputFormat.Table)
        {
            Note($"There is more: add --cursor {page.Next}");
        }
    }

    public void Dispose() => _server?.Dispose();
}
