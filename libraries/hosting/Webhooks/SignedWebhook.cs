using System.Buffers.Text;
using System.Globalization;
using System.Net;
using System.Security.Cryptography;
using System.Text;

namespace Restow.Hosting.Webhooks;

/// <param name="Status">Null if nothing answered.</param>
internal readonly record struct WebhookAnswer(HttpStatusCode? Status, TimeSpan? RetryAfter)
{
    public bool IsDelivered => Status is >= HttpStatusCode.OK and < HttpStatusCode.MultipleChoices;

    public bool IsWorthRetrying => Status is null or HttpStatusCode.RequestTimeout or HttpStatusCode.TooManyRequests or >= HttpStatusCode.InternalServerError;

    /// <summary>The address is left out, as it may hold a secret.</summary>
    public string Failure => Status is { } status ? $"the webhook answered {(int)status}." : "the webhook does not answer.";
}

/// <summary>Posts JSON with the headers and the signature of Standard Webhooks.</summary>
/// <param name="secret">Null signs nothing, for a receiver whose address is its secret.</param>
internal sealed class SignedWebhook(HttpClient http, Uri address, string? secret, TimeProvider time)
{
    public static readonly TimeSpan Timeout = TimeSpan.FromSeconds(15);

    private const string EncodedSecret = "whsec_";

    /// <param name="id">The same for every repeat.</param>
    public async Task<WebhookAnswer> PostAsync(string id, string body, CancellationToken cancellation)
    {
        var timestamp = time.GetUtcNow().ToUnixTimeSeconds().ToString(CultureInfo.InvariantCulture);
        using var request = new HttpRequestMessage(HttpMethod.Post, address)
        {
            Content = new StringContent(body, Encoding.UTF8, "application/json"),
            Headers = { { "webhook-id", id }, { "webhook-timestamp", timestamp } },
        };
        if (secret is not null)
        {
            request.Headers.Add("webhook-signature", $"v1,{Convert.ToBase64String(HMACSHA256.HashData(KeyOf(secret), Encoding.UTF8.GetBytes($"{id}.{timestamp}.{body}")))}");
        }

        using var limit = CancellationTokenSource.CreateLinkedTokenSource(cancellation);
        limit.CancelAfter(Timeout);
        try
        {
            using var response = await http.SendAsync(request, HttpCompletionOption.ResponseHeadersRead, limit.Token);
            return new WebhookAnswer(response.StatusCode, response.Headers.RetryAfter?.Delta);
        }
        catch (Exception error) when (error is HttpRequestException or OperationCanceledException && !cancellation.IsCancellationRequested)
        {
            return default;
        }
    }

    private static byte[] KeyOf(string secret) => secret.StartsWith(EncodedSecret, StringComparison.Ordinal) && Base64.IsValid(secret.AsSpan(EncodedSecret.Length))
        ? Convert.FromBase64String(secret[EncodedSecret.Length..])
        : Encoding.UTF8.GetBytes(secret);
}
