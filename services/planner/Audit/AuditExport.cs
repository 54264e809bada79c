using System.Globalization;
using System.Text;
using System.Text.Json;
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

    public static PushStreamHttpResult Stream(IAsyncEnumerable<List<AuditEntry>> pages, ExportFormat format, CancellationToken cancellation) => TypedResults.Stream(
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

    // A spreadsheet may trim a cell before it looks for a formula.
    private static string AsText(string field) => field is ['\t' or '\r' or '\n', ..] || field.TrimStart() is ['=' or '+' or '-' or '@' or '＝' or '＋' or '－' or '＠', ..] ? $"'{field}" : field;

    // Every field is quoted: a spreadsheet that splits at semicolons would otherwise find a new cell in the middle of one.
    private static string Rows(IEnumerable<IEnumerable<string>> rows) =>
        string.Concat(rows.Select(row => string.Join(',', row.Select(field => $"\"{field.Replace("\"", "\"\"", StringComparison.Ordinal)}\"")) + "\r\n"));
}
