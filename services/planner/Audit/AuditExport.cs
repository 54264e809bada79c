using System.Globalization;
using System.Text;
using System.Text.Json;
using CsvHelper;
using Microsoft.AspNetCore.Http;
using Microsoft.AspNetCore.Http.HttpResults;
using Restow.Contracts;
using Restow.Planner.Api;
using Restow.Store.Audit;

namespace Restow.Planner.Audit;

internal enum ExportFormat
{
    Jsonl,
    Csv,
}

internal static class AuditExport
{
    public const string JsonLines = "application/x-ndjson";
    public const string Csv = "text/csv";

    private static readonly (string Name, Func<AuditEntry, string?> Of)[] Columns =
    [
        ("sequence", entry => entry.Sequence.ToString(CultureInfo.InvariantCulture)),
        ("time", entry => entry.Time.UtcDateTime.ToString("yyyy-MM-dd'T'HH:mm:ss.fff'Z'", CultureInfo.InvariantCulture)),
        ("actor", entry => entry.Actor),
        ("action", entry => entry.Action),
        ("plan", entry => entry.PlanId?.ToString()),
        ("cluster", entry => entry.Cluster),
        ("namespace", entry => entry.Namespace),
        ("workload", entry => entry.Workload),
        ("subject", entry => entry.Subject),
        ("detail", entry => entry.Detail),
        ("hash", entry => entry.Hash),
    ];

    // Every field is quoted: a spreadsheet that splits at semicolons would otherwise find a new cell in the middle of one.
    private static readonly CsvWriterOptions Quoted = new() { Quoting = CsvQuoting.Always };

    public static PushStreamHttpResult Stream(
        IAsyncEnumerable<List<AuditEntry>> pages, ExportFormat format, CancellationToken cancellation) =>
        TypedResults.Stream(
            async body =>
            {
                ValueTask WriteAsync(string text) => body.WriteAsync(Encoding.UTF8.GetBytes(text), cancellation);

                await WriteAsync(format == ExportFormat.Csv ? Rows([Columns.Select(column => column.Name)]) : "");
                await foreach (var page in pages)
                {
                    await WriteAsync(format == ExportFormat.Csv
                        ? Rows(page.Select(entry => Columns.Select(column => AsText(column.Of(entry) ?? ""))))
                        : string.Concat(page.Select(entry => JsonSerializer.Serialize(entry.ToItem(), RestowJson.Options) + "\n")));
                }
            },
            $"{(format == ExportFormat.Csv ? Csv : JsonLines)}; charset=utf-8",
            $"restow-audit.{Query.Spell(format)}");

    // CsvHelper's own guard looks only at the first character, and a spreadsheet may trim a cell before it looks for a formula.
    private static string AsText(string field) =>
        field is ['\t' or '\r' or '\n', ..] || field.TrimStart() is ['=' or '+' or '-' or '@' or '＝' or '＋' or '－' or '＠', ..]
            ? $"'{field}"
            : field;

    private static string Rows(IEnumerable<IEnumerable<string>> rows)
    {
        using var text = new StringWriter();
        using var csv = CsvWriter.Create(text, Quoted);
        foreach (var row in rows)
        {
            csv.WriteRecord(row.ToArray());
        }

        csv.Flush();
        return text.ToString();
    }
}
